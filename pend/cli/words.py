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
    importing = actions.add_parser("import", help="add a list, or the new words of your own text")
    for action in (adding, removing):
        action.add_argument("words", nargs="+", metavar="WORD")
    importing.add_argument(
        "files", nargs="+", type=Path, metavar="FILE", help="a word list or prose"
    )
    importing.add_argument("--language", metavar="L", help="the lexicon that decides what is new")
    for action in (adding, removing, listing, importing):
        action.add_argument("--profile", type=Path, metavar="DIR", default=argparse.SUPPRESS)


def run(args: argparse.Namespace) -> None:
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
        entries = args.words if args.action == "add" else _imported(args)
        words = [word for entry in entries for word in entry.split()]
        print(f"added {_count(profile.add_words(words))}", file=sys.stderr)


def _imported(args: argparse.Namespace) -> list[str]:
    from pend.core.settings import load_config
    from pend.engine.alphabets import open_language
    from pend.formats.word_lists import read_lines, read_words
    from pend.profile.store import Profile
    from pend.text.catalog import DEFAULT
    from pend.text.vocabulary import is_prose, new_words_in

    listed, prose = [], []
    for path in args.files:
        if is_prose(entries := read_words(path)):
            prose += read_lines(path)
        else:
            listed += entries
    if not prose:
        return listed
    language = args.language or load_config().language or DEFAULT
    return listed + new_words_in(prose, open_language(language, Profile(args.profile))[0])


def _count(words: int) -> str:
    return f"{words} word{'s' * (words != 1)}"
