"""The actions of a command that works on a profile."""

import argparse
from collections.abc import Callable
from pathlib import Path


def add_actions(
    parser: argparse.ArgumentParser, *actions: tuple[str, Callable[..., object], str]
) -> dict[str, argparse.ArgumentParser]:
    """Each action is a name, a function and a summary. The first is the default."""
    parser.add_argument("--profile", type=Path, metavar="DIR", help="this writer's profile")
    parser.set_defaults(act=actions[0][1])
    choices, made = parser.add_subparsers(metavar="ACTION"), {}
    for name, act, summary in actions:
        made[name] = action = choices.add_parser(name, help=summary, description=summary)
        action.add_argument("--profile", type=Path, metavar="DIR", default=argparse.SUPPRESS)
        action.set_defaults(act=act)
    return made
