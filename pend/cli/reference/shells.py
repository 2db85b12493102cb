"""Completion scripts. They hold all that they need, so that a Tab never waits for Python."""

import re
from collections.abc import Callable, Iterator
from shlex import quote

from pend.cli.reference.tree import Argument, Command

MARK = "Made by pend from its command line."

_BASH = """\
_pend() {
    local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD-1]}
    local command=pend words= options= paths= word
    # bash makes three words of --flag=value.
    if [[ $current == = ]]; then current=
    elif [[ $previous == = ]]; then previous=${COMP_WORDS[COMP_CWORD-2]}; fi
    for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
        case "$command $word" in
            %s) command+=" $word" ;;
        esac
    done
    case $command in
%s
    esac
    [[ $current == -* ]] && words=$options paths=
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
    if [[ $paths ]]; then
        compopt -o filenames 2>/dev/null
        mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen -A "$paths" -- "$current")
    fi
}
complete -F _pend pend
"""

_FISH = """\
function __pend_command
    set -l command pend
    for word in (commandline -opc)[2..]
        contains -- "$command $word" %s; and set command "$command $word"
    end
    test "$command" = "$argv"
end
complete -c pend -f
"""


def bash(root: Command) -> str:
    cases = []
    for command in root.walk():
        flags = " ".join(flag for option in command.options for flag in option.flags)
        names = [each.words[-1] for each in command.commands]
        cases += [
            f"        {quote(' '.join(command.words))})",
            f"            options={quote(flags)} {_bash_values(command.positionals, names)}",
            "            case $previous in",
            *(
                f"                {'|'.join(option.flags)}) {_bash_values([option], [])} ;;"
                for option in command.options
                if option.value
            ),
            "            esac ;;",
        ]
    return f"# {MARK}\n" + _BASH % ("|".join(_paths(root)), "\n".join(cases))


def _bash_values(arguments: list[Argument], names: list[str]) -> str:
    words = " ".join([*names, *(choice for each in arguments for choice in each.choices)])
    path = next((each.path for each in arguments if each.path), "")
    return f"words={quote(words)} paths={'directory' if path == 'folder' else path}"


def zsh(root: Command) -> str:
    functions = ["\n".join(_zsh_function(command)) for command in root.walk()]
    # zsh either runs this file as the function `_pend`, or it is sourced.
    start = 'if [[ $funcstack[1] == _pend ]]; then _pend "$@"; else compdef _pend pend; fi'
    return "\n\n".join([f"#compdef pend\n# {MARK}", *functions, start]) + "\n"


def _zsh_function(command: Command) -> Iterator[str]:
    specs = [
        f"{'*' * option.repeated}{flag}{'=' * bool(option.value)}[{_zsh_text(option.help)}]"
        + (f":{_zsh_value(option)}" if option.value else "")
        for option in command.options
        for flag in option.flags
    ]
    specs += [
        f"{'*:' if each.repeated else '::' if each.optional else ':'}{_zsh_value(each)}"
        for each in command.positionals
    ]
    specs += [": :->name", "*:: :->rest"] * bool(command.commands)
    yield f"{_zsh_name(command)}() {{"
    yield '    local curcontext="$curcontext" state state_descr line; typeset -A opt_args'
    yield " \\\n        ".join(["    _arguments -C", *map(quote, specs)])
    if command.commands:
        names = (quote(f"{each.words[-1]}:{each.summary}") for each in command.commands)
        yield "    case $state in"
        yield "\n            ".join(["        name) local -a names=(", *names]) + ")"
        yield "            _describe command names ;;"
        yield "        rest) case $line[1] in"
        yield from (f"            {c.words[-1]}) {_zsh_name(c)} ;;" for c in command.commands)
        yield "        esac ;;\n    esac"
    yield "}"


def _zsh_name(command: Command) -> str:
    return "_" + "_".join(command.words).replace("-", "_")


def _zsh_value(argument: Argument) -> str:
    action = {"file": "_files", "folder": "_files -/", None: " "}[argument.path]
    choices = f"({' '.join(argument.choices)})" if argument.choices else None
    return f"{_zsh_text(argument.value or '')}:{choices or action}"


def _zsh_text(text: str) -> str:
    return re.sub(r"([\[\]:\\])", r"\\\1", text.replace("`", ""))


def fish(root: Command) -> str:
    lines = []
    for command in root.walk():
        start = f"complete -c pend -n '__pend_command {' '.join(command.words)}'"
        lines += [f"{start} -a {c.words[-1]} -d {_fish_text(c.summary)}" for c in command.commands]
        for each in command.arguments:
            parts = [
                f"-l {flag[2:]}" if flag[1] == "-" else f"-s {flag[1:]}" for flag in each.flags
            ]
            if each.flags and each.value:
                parts.append("-r" if each.path == "file" else "-x")
            if each.choices:
                parts.append(f"-a {_fish_text(' '.join(each.choices))}")
            elif each.path:
                parts.append("-F" if each.path == "file" else "-a '(__fish_complete_directories)'")
            if each.flags and each.help:
                parts.append(f"-d {_fish_text(each.help)}")
            lines += [" ".join([start, *parts])] * bool(parts)
    return f"# {MARK}\n" + _FISH % " ".join(_paths(root)) + "\n".join(lines) + "\n"


def _fish_text(text: str) -> str:
    return "'" + re.sub(r"(['\\])", r"\\\1", text.replace("`", "")) + "'"


def _paths(root: Command) -> list[str]:
    return [quote(" ".join(command.words)) for command in root.walk() if command is not root]


SHELLS: dict[str, Callable[[Command], str]] = {"bash": bash, "zsh": zsh, "fish": fish}
