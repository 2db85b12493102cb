"""Says what the daemon is doing. Exits with 0 only if it is ready, paused or not."""

import argparse

from pend.cli.display import one_line, state_line
from pend.client import Client
from pend.core.protocol import MODES

_PATIENCE_S = 10


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the daemon's whole answer")


def run(args: argparse.Namespace) -> int:
    with Client((), timeout=_PATIENCE_S) as client:
        status = client.request("status")
    if args.json:
        import json

        print(json.dumps(status))
    else:
        progress = status.get("progress")
        print(state_line(status) + (f": compiling, {progress:.0%}" if progress else ""))
        for key in ("language", "mode", "target"):
            if status.get(key) not in (None, MODES[0]):
                print(f"{key}: {one_line(status[key])}")
        for source in status["sources"]:
            details = (
                str(value) if key in ("state", "error") else f"{key} {value}"
                for key, value in source.items()
                if key != "name"
            )
            print(one_line(f"source {source['name']}: {', '.join(details)}"))
        if not status["sources"]:
            print("sources: none")
        for fault in status["faults"]:
            times = f" ({fault['count']} times)" if fault["count"] > 1 else ""
            print(one_line(f"fault in {fault['name']}: {fault['message']}{times}"))
    return 0 if status["state"] in ("ready", "paused") else 1
