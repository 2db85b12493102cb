"""Plays synthetic handwriting into a private daemon, and prints what a subscriber receives."""

import argparse
import os
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING

from pend.cli.display import WordLines
from pend.cli.replay import add_speed
from pend.client import Client
from pend.protocol import Message

if TYPE_CHECKING:
    from pend.ink.types import Ink

SENTENCE = "The pen writes and the words appear"


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("text", nargs="?", default=SENTENCE, help="what the synthetic hand writes")
    add_speed(parser, default=2.0)


def run(args: argparse.Namespace) -> None:
    from pend.daemon.child import child_daemon, private_folders
    from pend.motor.synthesis import write

    ink = write(args.text, seed=0)
    print("Starting a private daemon.", file=sys.stderr)
    with private_folders(), child_daemon(["--source", "none", "--language", "en"]):
        print(f"Playing synthetic handwriting, which pend drew itself: {args.text}\n", flush=True)
        words = _watch(ink, args.speed)
    text = "".join(" " * word["space_before"] + word["text"] for word in words)
    print(f"\nRead: {text.strip()}")
    print("To try your own hand, run `pend pad`.", file=sys.stderr)


def _watch(ink: "Ink", speed: float) -> list[Message]:
    """Prints the words as they arrive, and returns those that stand at the end."""
    from pend.playback import play

    def write() -> Message:
        with Client(()) as pen:
            return play(pen, ink, "demo", speed)

    lines = WordLines()
    words: list[Message] = []
    written, tell = os.pipe()
    with Client() as subscriber, ThreadPoolExecutor(1) as pool:
        began = time.monotonic()
        writing = pool.submit(write)
        writing.add_done_callback(lambda _: os.close(tell))
        seq = 0
        while not writing.done() or seq < writing.result()["text_seq"]:
            event = subscriber.receive(wake=[] if writing.done() else [written])
            if event is None:
                continue
            seq = event["seq"]
            others = [other["text"] for other in event.get("alternatives", [])[1:4]]
            details = (
                f"{event.get('confidence', 1):4.0%}  {'or ' * bool(others)}{', '.join(others)}"
            )
            seconds = time.monotonic() - began
            print(f"{seconds:5.1f} s  {lines.line(event):<28}{details}".rstrip(), flush=True)
            _apply(event, words)
    os.close(written)
    return words


def _apply(event: Message, words: list[Message]) -> None:
    place = next((i for i, word in enumerate(words) if word["id"] in event["replaces"]), len(words))
    words[:] = [word for word in words if word["id"] not in event["replaces"]]
    if event.get("text"):
        words.insert(place, event)
