"""The man pages and the completions, in man and in the shells themselves."""

import os
import re
import shutil
import subprocess

import pytest

from pend.cli.main import COMMANDS, main, parser_of
from tests.support.testbed import need
from tests.test_released import flags_of

LINES = {
    "pend rec": {"recognize", "record"},
    "pend service ": {"install", "uninstall"},
    "pend service install --no-t": {"--no-type", "--no-touchpad"},
    "pend profile --profile books f": {"forget"},
    "pend profile forget --a": {"--all"},
    "pend type --way x": {"x11"},
    "pend recognize --json no": {"notes.jsonl"},
    "pend serve --profile b": {"books"},
}
# zsh completes only at a terminal. Its `compadd` is wrapped, to note what it would offer.
ZSH = r"""
cat >.zshrc <<END
fpath=($1 \$fpath); autoload -U compinit; compinit -u -d $PWD/.dump
END
cat >>.zshrc <<'END'
compadd() {
    local -a found
    (( ${@[(I)-[OAD]]} )) || { builtin compadd -O found "$@"; print -l -- $found >>.found }
    builtin compadd "$@"
}
offer() { zle complete-word; exit }
zle -N offer; bindkey '^I' offer; PS1=ready
END
zmodload zsh/zpty; : >.found
zpty shell "ZDOTDIR=$PWD TERM=dumb zsh -d -i"; zpty -r shell seen '*ready*'
zpty -w -n shell "$2"$'\t'
while zpty -r shell seen; do :; done
cat .found
"""
BASH = r"""
source "$1"; read -ra COMP_WORDS <<<"$2"; [[ $2 == *" " ]] && COMP_WORDS+=("")
COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); $(complete -p pend | cut -d" " -f3)
printf '%s\n' "${COMPREPLY[@]}"
"""


@pytest.fixture(scope="module")
def share(tmp_path_factory):
    prefix = tmp_path_factory.mktemp("prefix")
    assert main(["manual", "install", "--prefix", str(prefix)]) == 0
    return prefix / "share"


def test_man_shows_every_command_and_flag_without_a_warning(share):
    need(shutil.which("man"), "man-db")

    def page(name):
        command = ["man", "--warnings", "-M", share / "man", name]
        env = os.environ | {"MANWIDTH": "200", "LC_ALL": "C.UTF-8"}
        done = subprocess.run(command, capture_output=True, text=True, env=env)
        assert (done.returncode, done.stderr) == (0, "")
        return set(re.findall(r"[\w-]+", done.stdout))

    assert {f"pend-{name}" for name in COMMANDS} <= page("pend")
    for name in COMMANDS:
        assert flags_of(parser_of(name)) <= page(f"pend-{name}")


@pytest.mark.parametrize("shell", ["bash", "zsh", "fish"])
def test_a_shell_completes_commands_flags_choices_and_paths(share, tmp_path, shell):
    need(shutil.which(shell), shell)
    (tmp_path / "books").mkdir()
    for name in ("notes.jsonl", "bills.txt"):
        (tmp_path / name).touch()
    start = {
        "bash": ["bash", "-c", BASH, "-", share / "bash-completion/completions/pend"],
        "zsh": ["zsh", "-fc", ZSH, "-", share / "zsh/site-functions"],
        "fish": [
            *("fish", "--no-config", "-c", "source $argv[1]; complete -C $argv[2]"),
            share / "fish/vendor_completions.d/pend.fish",
        ],
    }[shell]
    for line, wanted in LINES.items():
        said = subprocess.check_output([*start, line], cwd=tmp_path, text=True, timeout=60)
        offered = {each.split("\t")[0].rstrip("/") for each in said.splitlines() if each}
        # fish also offers what holds the letters further on.
        assert {each for each in offered if each.startswith(line.split(" ")[-1])} == wanted, line


def test_only_pends_own_files_are_replaced_or_removed(tmp_path, capsys):
    other = tmp_path / "share/man/man1/pendulum.1"
    edited = tmp_path / "share/zsh/site-functions/_pend"
    for path in (other, edited):
        path.parent.mkdir(parents=True)
        path.write_text("mine")
    for action in ("install", "uninstall"):
        assert main(["manual", action, "--prefix", str(tmp_path)]) == 0
    assert {path for path in tmp_path.rglob("*") if path.is_file()} == {other, edited}
    assert other.read_text() == edited.read_text() == "mine"
    capsys.readouterr()
    assert main(["completions", "zsh"]) == 0 and capsys.readouterr().out.startswith("#compdef pend")
