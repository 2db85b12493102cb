"""What only Neovim has: modes, a command line, terminals, health and help."""

import shutil
import subprocess

import pytest

from tests.apps.editors.editors import Neovim
from tests.apps.programs import ROOT, becomes, require


@pytest.fixture(scope="module")
def neovim(daemon):
    with Neovim(daemon) as neovim:
        daemon.await_target(neovim.client)
        yield neovim


def headless(folder, *commands):
    require("nvim")
    options = [word for command in (*commands, "qall!") for word in ("-c", command)]
    command = ["nvim", "--clean", "--headless", "--cmd", f"set runtimepath^={folder}", *options]
    return subprocess.run(command, capture_output=True, text=True, timeout=60).stderr


def test_normal_mode_writes_after_the_word_at_the_cursor(neovim, daemon):
    neovim.open("één end")
    neovim.normal()
    neovim.type("0")
    daemon.await_context("één")
    word = daemon.word("dd")
    daemon.word("ddé", replaces=[word])
    daemon.gesture("newline")
    daemon.word("x", space_before=False)
    neovim.holds("één ddé\nx end")
    neovim.type("u")
    neovim.holds("één ddé\n end")


def test_ink_fills_in_the_command_line_but_never_runs_it(neovim, daemon):
    neovim.open("text")
    daemon.await_context("text")
    neovim.normal()
    neovim.type(":let g:ran =")
    neovim.mode("c")
    word = daemon.word("'wröng")
    daemon.word("'rïght…\r'\n<CR>", replaces=[word])
    daemon.gesture("newline")
    daemon.gesture("backspace")
    daemon.word("!", space_before=False)
    becomes(lambda: neovim.lua("return vim.fn.getcmdline()"), "let g:ran = 'rïght… ' <CR!")
    neovim.keys("C-c")
    assert neovim.variable("ran") is None


def test_a_terminal_gets_printable_text(neovim, daemon):
    neovim.normal()
    neovim.ex("terminal cat")
    daemon.word("één\n", space_before=False)
    daemon.gesture("newline")
    daemon.word("end", space_before=False)
    becomes(lambda: neovim.text().rstrip(), "één end")
    neovim.ex("bdelete!")


def test_checkhealth_and_stopping(neovim, daemon):
    def health():
        neovim.ex("silent checkhealth pend")
        report = neovim.text()
        neovim.ex("bwipeout!")
        return report

    neovim.normal()
    assert "the daemon is ready" in health()
    neovim.ex("Pend stop")
    daemon.await_target(None)
    assert "Run :Pend start" in health()
    neovim.ex("Pend start")
    daemon.await_target(neovim.client)


def test_a_missing_command_is_named():
    setup = "lua require('pend').setup({ command = { 'no-pend' } })"
    assert 'cannot run "no-pend"; install pend' in headless(ROOT, setup, "Pend start")


def test_the_help_page_opens(tmp_path):
    shutil.copytree(ROOT / "doc", tmp_path / "doc")
    commands = [f"helptags {tmp_path}/doc", "help :Pend-put", "echo expand('%:t')"]
    assert headless(tmp_path, *commands).strip() == "pend.txt"
