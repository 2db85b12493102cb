"""Man pages in roff: one for pend, and one for each command."""

import re
from collections.abc import Iterator

from pend.cli.reference.tree import Argument, Command

_FILES = {
    "$XDG_CONFIG_HOME/pend/config.toml": "The settings. Every key is optional.",
    "$XDG_DATA_HOME/pend/": "What you have taught, its backup, and the languages that you added.",
    "$XDG_RUNTIME_DIR/pend/": "The daemon's sockets.",
}
_ENVIRONMENT = {"PEND_KEY": "A key file from `pend keys add`, which leads to a daemon over TCP."}
_EXIT_STATUS = {
    "0": "Success.",
    "1": "An error. One line on standard error gives the cause and the cure.",
    "2": "A wrong command line.",
    "130": "Ctrl-C.",
}


def man_pages(root: Command, version: str, date: str) -> dict[str, str]:
    """By their file names."""
    pages = {root.words: _overview(root)} | {each.words: _page(each) for each in root.commands}
    return {
        f"{'-'.join(words)}.1": "\n".join(
            [f'.TH {"-".join(words).upper()} 1 {date} "pend {version}" "pend manual"', *lines, ""]
        )
        for words, lines in pages.items()
    }


def _overview(root: Command) -> Iterator[str]:
    yield from _name(root)
    yield from (".SH SYNOPSIS", r"\fBpend\fR \fICOMMAND\fR [\fIOPTION\fR...]", ".SH DESCRIPTION")
    yield _text(
        "pend reads a pen tablet or a touchpad, recognises handwriting word by word, and gives "
        "the words to applications. `pend demo` shows it at work, `pend service install` starts "
        "it at each login, and `pend doctor` finds out why it does not work."
    )
    yield ".SH COMMANDS"
    for command in root.commands:
        yield from _entry(rf"\fB{_escaped('-'.join(command.words))}\fR(1)", command.summary)
    yield ".SH OPTIONS"
    yield from _entries(root.arguments)
    for title, table in (("ENVIRONMENT", _ENVIRONMENT), ("FILES", _FILES)):
        yield f".SH {title}"
        for name, text in table.items():
            yield from _entry(rf"\fI{_escaped(name)}\fR", text)
    yield '.SH "EXIT STATUS"'
    for code, text in _EXIT_STATUS.items():
        yield from _entry(rf"\fB{code}\fR", text)


def _page(command: Command) -> Iterator[str]:
    yield from _name(command)
    yield from (".SH SYNOPSIS", ".nh", ".ad l")
    forms = [each for each in command.walk() if not each.commands]
    yield "\n.br\n".join(map(_synopsis, forms))
    yield from (".ad b", ".hy", ".SH DESCRIPTION")
    yield "\n.PP\n".join(map(_text, command.description.strip().split("\n\n")))
    yield ".SH OPTIONS"
    yield from _entries(command.arguments)
    shared = {each.flags for each in command.options}
    if command.commands:
        yield ".SH ACTIONS"
    for action in list(command.walk())[1:]:
        yield from _entry(rf"\fB{_escaped(' '.join(action.words[2:]))}\fR", action.summary)
        if own := list(_entries([a for a in action.arguments if a.flags not in shared])):
            yield from (".RS", *own, ".RE")
    yield from ('.SH "SEE ALSO"', r"\fBpend\fR(1)")


def _name(command: Command) -> Iterator[str]:
    yield from (".SH NAME", rf"{_escaped('-'.join(command.words))} \- {_escaped(command.summary)}")


def _synopsis(command: Command) -> str:
    parts = [rf"\fB{_escaped(' '.join(command.words))}\fR"]
    for argument in [*command.positionals, *command.options]:
        if "--help" not in argument.flags:
            form = _form(argument, "|").replace(" ", r"\ ")
            parts.append((f"[{form}]" if argument.optional else form) + "..." * argument.repeated)
    return "\n".join(parts)


def _form(argument: Argument, between: str) -> str:
    flags = between.join(rf"\fB{_escaped(flag)}\fR" for flag in argument.flags)
    return " ".join(filter(None, [flags, argument.value and rf"\fI{_escaped(argument.value)}\fR"]))


def _entries(arguments: list[Argument]) -> Iterator[str]:
    for argument in arguments:
        if argument.help:
            yield from _entry(_form(argument, ", "), argument.help)


def _entry(term: str, text: str) -> Iterator[str]:
    yield from (".TP", term, _text(text))


def _text(text: str) -> str:
    bold = re.sub(r"`([^`]+)`", r"\\fB\1\\fR", _escaped(" ".join(text.split())))
    return rf"\&{bold}"


def _escaped(text: str) -> str:
    plain = text.replace("\\", r"\e").replace("-", r"\-").replace("'", r"\(aq")
    return "".join(c if c.isascii() else rf"\[u{ord(c):04X}]" for c in plain)
