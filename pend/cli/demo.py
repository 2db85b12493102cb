"""Plays synthetic handwriting into a private daemon, and prints what a subscriber receives."""

import argparse
import sys
import time

from pend.cli.display import WordLines, one_line
from pend.cli.replay import add_speed
from pend.client import Client
from pend.core.protocol import Message

SENTENCE = "The pen writes and the words appear"


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("text", nargs="?", default=SENTENCE, help="what the synthetic hand writes")
    add_speed(parser, default=2.0)


def run(args: argparse.Namespace) -> None:
    from pend.apps.playback import play
    from pend.daemon.child import child_daemon, private_folders
    from pend.motor.synthesis import write

    ink = write(args.text, seed=0)
    print("Starting a private daemon.", file=sys.stderr)
    with private_folders(), child_daemon(["--source", "none"]), Client() as client:
        print(f"Playing synthetic handwriting, drawn by pend itself: {args.text}\n", flush=True)
        subscriber = _Subscriber(client)
        last = play(client, ink, "demo", args.speed, subscriber.watch)["text_seq"]
        while subscriber.seq < last:
            subscriber.watch(0.01)
    text = "".join(" " * word["space_before"] + word["text"] for word in subscriber.words)
    print(f"\nRead: {one_line(text.strip())}", flush=True)
    print("To try your own hand, run `pend pad`.", file=sys.stderr)


class _Subscriber:
    def __init__(self, client: Client) -> None:
        self.words: list[Message] = []
        self.seq = 0
        self._client = client
        self._lines = WordLines()
        self._began = time.monotonic()

    def watch(self, seconds: float) -> None:
        end = time.monotonic() + seconds
        while event := self._client.receive(end - time.monotonic()):
            self.seq = event["seq"]
            self._show(event)
            self._apply(event)

    def _show(self, event: Message) -> None:
        line = f"{time.monotonic() - self._began:5.1f} s  {self._lines.line(event)}"
        if event.get("text"):
            others = ", ".join(other["text"] for other in event["alternatives"][1:4])
            line = f"{line:<40}{event['confidence']:5.0%}  {others and 'or '}{one_line(others)}"
        print(line.rstrip(), flush=True)

    def _apply(self, event: Message) -> None:
        gone = [i for i, word in enumerate(self.words) if word["id"] in event["replaces"]]
        self.words = [word for word in self.words if word["id"] not in event["replaces"]]
        if event.get("text"):
            self.words.insert(gone[0] if gone else len(self.words), event)
