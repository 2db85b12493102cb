"""Teach signs of your own, each bound to text or to a named editor action."""

import argparse
import sys
from pathlib import Path

from pend.core.errors import PendError


def arguments(parser: argparse.ArgumentParser) -> None:
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    add = commands.add_parser("add", help="teach a sign from three to five drawings")
    add.add_argument("name", metavar="NAME", help="also its text, unless you bind it to another")
    add.add_argument("files", metavar="FILE", nargs="+", type=Path, help="ink with the drawings")
    binding = add.add_mutually_exclusive_group()
    binding.add_argument("--text", help="the text that it writes; may have several lines")
    binding.add_argument("--action", help="the editor action that it stands for, such as save")
    show = commands.add_parser("list", help="list the symbols and their bindings")
    remove = commands.add_parser("remove", help="forget a symbol")
    remove.add_argument("name", metavar="NAME")
    for command in (add, show, remove):
        command.add_argument("--profile", metavar="DIR", type=Path, help="this writer's profile")


def run(args: argparse.Namespace) -> None:
    from pend.profile.store import Profile

    profile = Profile(args.profile)
    if args.command == "add":
        _add(args)
    elif args.command == "list":
        for symbol in profile.symbols():
            binding = f"action {symbol.action}" if symbol.action else f"text {symbol.text!r}"
            print(symbol.name, binding, f"{len(symbol.samples)} drawings", sep="\t")
    elif not profile.remove_symbol(args.name):
        raise PendError(f"there is no symbol {args.name!r}; `pend symbol list` shows them")


def _add(args: argparse.Namespace) -> None:
    from pend.engine.recognizer import Recognizer
    from pend.formats.files import read_ink
    from pend.profile.store import Profile
    from pend.shapes.symbol import Symbol
    from pend.shapes.teaching import FEWEST_SAMPLES, review, side_by_side

    samples = tuple(ink for path in args.files for ink in read_ink(path))
    if len(samples) < FEWEST_SAMPLES:
        samples = tuple(drawing for ink in samples for drawing in side_by_side(ink))
    text = args.name if args.text is None and args.action is None else args.text
    symbol = Symbol(args.name, samples, text, args.action)
    profile = Profile(args.profile)
    others = profile.symbols()
    recognizer = Recognizer(profile=args.profile)
    warnings = review(symbol, others, lambda ink: recognizer.recognize(ink, word=True).words)
    profile.put_symbol(symbol)
    for warning in warnings:
        print(f"pend: warning: {warning}", file=sys.stderr)
    again = " again" * any(other.name == symbol.name for other in others)
    print(f"Taught {symbol.name}{again} from {len(samples)} drawings.", file=sys.stderr)
