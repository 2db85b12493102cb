"""Keeps your own words: names, jargon, codes. A running daemon uses them at once."""

import argparse
import sys
from pathlib import Path

from pend.core.errors import PendError


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--profile", type=Path, metavar="DIR", help="this writer's profile")
    actions = parser.add_subparsers(dest="action", required=True)
    adding = actions.add_parser("add", help="add words")
    removing = actions.add_parser("remove", help="remove words")
    listing = actions.add_parser("list", help="print the words, one a line")
    importing = actions.add_parser("import", help="add the words in a file")
    for action in (adding, removing):
        action.add_argument("words", nargs="+", metavar="WORD")
    importing.add_argument("file", type=Path, metavar="FILE", help="one word a line")
    for action in (adding, removing, listing, importing):
        action.add_argument("--profile", type=Path, metavar="DIR", default=argparse.SUPPRESS)


def run(args: argparse.Namespace) -> None:
    from pend.formats.word_lists import read_words
    from pend.profile.store import Profile

    profile = Profile(args.profile)
    if args.action == "list":
        for word in profile.words():
            print(word)
    elif args.action == "remove":
        if not (removed := profile.remove_words(args.words)):
            raise PendError("no such word is in your list; `pend words list` shows it")
        print(f"removed {_count(removed)}", file=sys.stderr)
    else:
        lines = args.words if args.action == "add" else read_words(args.file)
        words = [word for line in lines for word in line.split()]
        print(f"added {_count(profile.add_words(words))}", file=sys.stderr)


def _count(words: int) -> str:
    return f"{words} word{'s' * (words != 1)}"
