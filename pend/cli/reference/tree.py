"""The commands and their arguments, as plain data."""

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from pend.cli.main import COMMANDS, SUMMARY, parser_of

_FILE_NAMES = ("FILE", "F", "IN", "OUT")


class Argument(NamedTuple):
    flags: tuple[str, ...]
    """Empty for a positional one."""
    value: str | None
    """The name of what it takes; None for a switch."""
    help: str
    choices: tuple[str, ...] = ()
    path: str | None = None
    """"file" or "folder", if its value is one."""
    optional: bool = True
    repeated: bool = False


class Command(NamedTuple):
    words: tuple[str, ...]
    summary: str
    description: str
    arguments: list[Argument]
    commands: list["Command"]

    @property
    def options(self) -> list[Argument]:
        return [each for each in self.arguments if each.flags]

    @property
    def positionals(self) -> list[Argument]:
        return [each for each in self.arguments if not each.flags]

    def walk(self) -> Iterator["Command"]:
        yield self
        for command in self.commands:
            yield from command.walk()


def command_tree() -> Command:
    commands = [_command(("pend", name), text, parser_of(name)) for name, text in COMMANDS.items()]
    options = [
        Argument(("-h", "--help"), None, "list the commands"),
        Argument(("--version",), None, "print the version"),
    ]
    return Command(("pend",), SUMMARY[0].lower() + SUMMARY[1:-1], SUMMARY, options, commands)


def _command(words: tuple[str, ...], summary: str, parser: argparse.ArgumentParser) -> Command:
    arguments, commands = [], []
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            summaries = {each.dest: each.help or "" for each in action._choices_actions}
            for name, inner in action.choices.items():
                commands.append(_command((*words, name), summaries.get(name, ""), inner))
        elif action.help != argparse.SUPPRESS:
            arguments.append(_argument(action))
    return Command(words, summary, parser.description or "", arguments, commands)


def _argument(action: argparse.Action) -> Argument:
    choices = tuple(map(str, action.choices or ()))
    name = str(action.metavar or "|".join(choices) or action.dest.upper())
    is_file = action.type is Path or name in _FILE_NAMES
    text = " ".join(((action.help or "") % {**vars(action), "prog": "pend"}).split())
    return Argument(
        tuple(action.option_strings),
        None if action.nargs == 0 else name,
        text,
        choices,
        "folder" if name == "DIR" else "file" if is_file else None,
        optional=action.nargs in ("?", "*") or not action.required,
        repeated=action.nargs in ("+", "*") or isinstance(action, argparse._AppendAction),
    )
