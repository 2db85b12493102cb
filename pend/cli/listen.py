"""Prints what the daemon publishes, a line an event, until it is interrupted."""

import argparse
import json
import sys

from pend.cli.display import WordLines, one_line, state_line
from pend.client import Client
from pend.core.protocol import Message

_TOPICS = ("text", "preview", "ink", "status")


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print each event whole, as JSON")
    parser.add_argument(
        "--topics",
        type=_topics,
        default=["text"],
        metavar="T,T",
        help=f"any of {', '.join(_TOPICS)} (default: text)",
    )


def run(args: argparse.Namespace) -> None:
    words = WordLines()
    state = None
    with Client({*args.topics, "status"}) as client:
        if client.session is None and "text" in args.topics:
            print("pend: waiting for a daemon; `pend serve` starts one", file=sys.stderr)
        for event in client:
            if event["type"] == "status" and "status" not in args.topics:
                if state != (state := state_line(event)):
                    print(f"pend: the daemon is {one_line(state)}", file=sys.stderr)
            elif line := json.dumps(event) if args.json else _line(event, words):
                print(line, flush=True)


def _line(event: Message, words: WordLines) -> str | None:
    match event["type"]:
        case "preview":
            return one_line(f"preview: {event['text']}")
        case "gap":
            return f"<{event['missed']} events were lost>"
        case "ink":
            return one_line(f"ink: {len(event['samples'])} samples from {event['source']}")
        case "status":
            return one_line(f"status: {state_line(event)}")
    return words.line(event)


def _topics(text: str) -> list[str]:
    topics = text.split(",")
    if not set(topics) <= set(_TOPICS):
        raise argparse.ArgumentTypeError(f"choose from {', '.join(_TOPICS)}")
    return topics
