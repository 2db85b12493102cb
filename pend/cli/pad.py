"""Opens the writing pad in a browser, and starts a daemon if none is running."""

import argparse
import os
import sys
from pathlib import Path


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--slim", action="store_true", help="a strip to keep beside other windows")
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
    parser.add_argument("--port", type=int, default=0, help="on 127.0.0.1 (default: any free one)")
    parser.add_argument(
        "--profile", type=Path, metavar="DIR", help="the profile of a daemon that the pad starts"
    )


def run(args: argparse.Namespace) -> None:
    import asyncio

    from pend.apps.supervisor import DaemonSupervisor, daemon_arguments, daemon_runs

    options = daemon_arguments(args.profile)
    if not daemon_runs():
        print("Starting a daemon…", file=sys.stderr)
    with DaemonSupervisor(options, lambda fault: print("pend:", fault, file=sys.stderr)) as daemon:
        daemon.wait()
        asyncio.run(_serve(args))


async def _serve(args: argparse.Namespace) -> None:
    import asyncio
    import signal
    import threading
    import webbrowser

    from pend.apps.pad.handlers import Handlers
    from pend.apps.pad.server import serving

    stop = asyncio.Event()
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        asyncio.get_running_loop().add_signal_handler(number, stop.set)
    query = "?slim" * args.slim
    with Handlers() as handlers:
        async with serving(args.port, handlers) as pad:
            print(pad.url + query, flush=True)
            print("The pad is at this address. Keep it secret; Ctrl-C stops it.", file=sys.stderr)
            # Without a display, `webbrowser` would start a text browser in this terminal.
            if not args.no_browser and {"DISPLAY", "WAYLAND_DISPLAY", "BROWSER"} & set(os.environ):
                address = pad.ticket() + query
                threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
            await stop.wait()
