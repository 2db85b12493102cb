"""Lists, exports, imports or forgets what you have taught."""

import argparse
import sys
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from pend.cli.profile_actions import add_actions
from pend.core.errors import PendError

if TYPE_CHECKING:
    from pend.profile.store import Profile


def arguments(parser: argparse.ArgumentParser) -> None:
    made = add_actions(
        parser,
        ("list", _list, "print the lessons, words and symbols (the default)"),
        ("export", _export, "write all of it to a file"),
        ("import", _import, "add what an export, or a damaged profile, holds"),
        ("forget", _forget, "delete lessons, and what was learnt from them"),
        ("relearn", _relearn, "learn the lessons afresh"),
    )
    for name in ("export", "import"):
        made[name].add_argument("file", type=Path, metavar="FILE")
    made["forget"].add_argument("ids", nargs="*", type=int, metavar="ID", help="as `list` shows")
    made["forget"].add_argument(
        "--all",
        action="store_true",
        help="also words, symbols, alphabets, the backup and damaged copies",
    )


def run(args: argparse.Namespace) -> None:
    from pend.profile.store import Profile

    args.act(Profile(args.profile), args)


def tell_daemon() -> None:
    """A daemon that is not told notices the change at its next word, and makes that word wait."""
    from pend.client import Client

    with suppress(PendError), Client(topics=(), timeout=5) as client:
        client.request("profile")


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def _summary(*numbers: int) -> str:
    return ", ".join(map(counted, numbers, ("lesson", "word", "symbol")))


def _list(profile: "Profile", _: argparse.Namespace) -> None:
    lessons, words, symbols = profile.lessons(), profile.words(), profile.symbols()
    print(f"{profile.path}: {_summary(len(lessons), len(words), len(symbols))}", file=sys.stderr)
    for lesson in lessons:
        day = date.fromtimestamp(lesson.created)
        note = f"  (not learnt from: {lesson.doubt})" if lesson.doubt else ""
        print(f"{lesson.id:>6}  {day}  {lesson.kind:<10}  {lesson.text}{note}")
    for word in words:
        print(f"{'word':>6}  {word}")
    for symbol in symbols:
        print(f"symbol  {symbol.name}")
    for name in profile.alphabet_names():
        print(f"alphabet  {name}")


def _export(profile: "Profile", args: argparse.Namespace) -> None:
    from pend.profile.exchange import export

    export(profile, args.file)


def _import(profile: "Profile", args: argparse.Namespace) -> None:
    from pend.profile.exchange import merge

    found = merge(profile, args.file)
    note = f"; {found.warning}" if found.warning else ""
    alphabets = f", {counted(found.alphabets, 'alphabet')}" if found.alphabets else ""
    print(f"imported {_summary(*found[:3])}{alphabets}{note}", file=sys.stderr)
    _relearn(profile, args)


def _forget(profile: "Profile", args: argparse.Namespace) -> None:
    if args.all == bool(args.ids):
        raise PendError("say what to forget: either ids from `pend profile list`, or --all")
    if args.all:
        profile.forget()
    elif unknown := set(args.ids).difference(profile.lesson_ids()):
        raise PendError(f"there is no lesson {min(unknown)}; `pend profile list` shows the ids")
    else:
        profile.remove_lessons(args.ids)
    print(f"forgot {'all' if args.all else counted(len(set(args.ids)), 'lesson')}", file=sys.stderr)
    _relearn(profile, args)


def _relearn(profile: "Profile", _: argparse.Namespace) -> None:
    if profile.lesson_ids():
        from pend.engine.teaching import relearn

        tell_daemon()  # first, since on a full disk what is learnt cannot be kept
        relearn(profile)
    tell_daemon()
