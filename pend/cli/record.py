"""Saves what is written, until Ctrl-C. Starts a daemon if none is running."""

import argparse
import os
import signal
import sys
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING

from pend.client import Client, Unreachable
from pend.core.errors import PendError

if TYPE_CHECKING:
    from pend.apps.service.recording import InkRecording, RawRecording


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="its extension chooses the format")
    parser.add_argument("--raw", action="store_true", help="the device's bytes, for a bug report")
    parser.add_argument("--source", metavar="S", help="only this source, named as for `pend serve`")
    parser.add_argument("--force", action="store_true", help="overwrite FILE")


def run(args: argparse.Namespace) -> None:
    if args.file.is_file() and args.file.stat().st_size and not args.force:
        raise PendError(f"{args.file}: already there; choose another name, or add --force")
    os.umask(0o077)
    with ExitStack() as stack:
        # Subscribed before anything slow, so that a pen which is already writing loses little.
        client = stack.enter_context(Client(["raw" if args.raw else "ink", "status"]))
        _find_daemon(client, args.source, stack)
        from pend.apps.service.recording import InkRecording, RawRecording

        recording = (RawRecording if args.raw else InkRecording)(args.file)
        with closing(recording):
            _record(client, recording, args.file, None if args.source == "auto" else args.source)
    print(f"Saved {recording.summary} in {args.file}", file=sys.stderr)


def _find_daemon(client: Client, source: str | None, stack: ExitStack) -> None:
    try:
        names = [known["name"] for known in client.request("status")["sources"]]
    except Unreachable:
        from pend.daemon.child import child_daemon

        stack.enter_context(child_daemon(["--source", source] if source else []))
        client.request("resume")
    else:
        if source not in (None, "auto", *names):
            raise PendError(f"{source}: the daemon has no such source; `pend status` lists them")


def _record(
    client: Client, recording: "InkRecording | RawRecording", path: Path, source: str | None
) -> None:
    stops: list[int] = []
    bell, ringer = os.pipe2(os.O_NONBLOCK | os.O_CLOEXEC)
    signal.set_wakeup_fd(ringer)
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda number, _: stops.append(number))
    greeted = False
    while (event := client.receive(0 if stops else recording.patience_s, [bell])) or not stops:
        if event and event["type"] == recording.topic and source in (None, event["source"]):
            recording.take(event)
        elif event and event["type"] == "status" and event["state"] != "offline" and not greeted:
            greeted = True
            writing = recording.topic == "raw" or client.request("status")["writing"]
            hint = "" if writing else " Run `pend resume` first."
            print(f"Recording to {path}, which will show all that you write.", file=sys.stderr)
            print(f"Ctrl-C stops.{hint}", file=sys.stderr)
        if recording.patience_s == 0:
            recording.save()
