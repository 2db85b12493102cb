"""Makes a language from a few samples of each letter and a word list."""

import argparse
import sys
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from pend.cli.profile import counted
from pend.cli.profile_actions import add_actions
from pend.core.errors import PendError

if TYPE_CHECKING:
    from pend.profile.store import Profile


def arguments(parser: argparse.ArgumentParser) -> None:
    made = add_actions(
        parser,
        ("list", _list, "print your alphabets (the default)"),
        ("add", _add, "make an alphabet, or replace one of that name"),
        ("remove", _remove, "delete an alphabet, and the lessons in it"),
    )
    for name in ("add", "remove"):
        made[name].add_argument("name", metavar="NAME", help="its name for --language")
    add = made["add"].add_argument
    add("files", nargs="+", metavar="FILE", help="ink of single letters, with labels")
    add("--words", type=Path, required=True, metavar="LIST", help="one word a line; counts help")
    add("--rtl", action="store_true", help="it runs from right to left")


def run(args: argparse.Namespace) -> None:
    from pend.profile.store import Profile

    args.act(Profile(args.profile), args)


def _list(profile: "Profile", _: argparse.Namespace) -> None:
    for alphabet in profile.alphabets():
        sizes = len(alphabet.labels), len(alphabet.letters), len(alphabet.words)
        facts = map(counted, sizes, ("letter", "sample", "word"))
        print(alphabet.name, *facts, *["right to left"] * alphabet.right_to_left, sep="\t")


def _add(profile: "Profile", args: argparse.Namespace) -> None:
    from pend.engine.alphabets import compose
    from pend.formats.files import read_ink
    from pend.formats.word_lists import read_lines

    pieces = (ink for path in args.files for ink in read_ink(path))
    alphabet, notes = compose(args.name, pieces, read_lines(args.words), args.rtl)
    profile.add([], alphabets=[alphabet])
    for note in notes:
        print(note, file=sys.stderr)
    sizes = f"{counted(len(alphabet.labels), 'letter')} and {counted(len(alphabet.words), 'word')}"
    print(f"added {sizes}; choose them with --language {args.name}", file=sys.stderr)
    _switch_daemon(args.name, args.name, profile.folder)


def _remove(profile: "Profile", args: argparse.Namespace) -> None:
    from pend.text.catalog import DEFAULT

    if not profile.remove_alphabet(args.name):
        raise PendError(f"you have no alphabet {args.name!r}; see `pend alphabet list`")
    _switch_daemon(args.name, DEFAULT, profile.folder)


def _switch_daemon(old: str, new: str, folder: Path) -> None:
    """A daemon that reads an alphabet would go on with it as it was."""
    from pend.client import Client

    with suppress(PendError), Client(topics=(), timeout=30) as client:
        theirs = Path(client.request("profile")["folder"]).resolve()
        if client.request("status")["language"] == old and theirs == folder.resolve():
            client.request("language", language=new)
