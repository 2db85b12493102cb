"""What only Emacs has: packages, Info, narrowing, read-only stretches and incremental search."""

import shutil
import subprocess

import pytest

from tests.apps.editors.editors import Emacs
from tests.apps.programs import ROOT, becomes, require

SOURCE = ROOT / "editors" / "emacs"


@pytest.fixture(scope="module")
def emacs(daemon):
    with Emacs(daemon) as emacs:
        daemon.await_target(emacs.client)
        yield emacs


def test_the_package_installs_without_a_warning(tmp_path):
    require("emacs")
    shutil.copytree(SOURCE, tmp_path / "pend")
    form = f"""(progn (setq package-user-dir "{tmp_path}/elpa" pend-command '("no-pend"))
                      (package-initialize) (package-install-file "{tmp_path}/pend") (pend-mode))"""
    result = subprocess.run(
        ["emacs", "-Q", "--batch", "--eval", form], capture_output=True, text=True
    )
    assert result.returncode == 0, result.stderr
    assert "Warning" not in result.stderr
    assert "cannot find no-pend; install pend" in result.stderr
    assert list(tmp_path.glob("elpa/pend-*/pend-words.elc"))


def test_the_manual_builds_without_a_warning():
    require("makeinfo")
    result = subprocess.run(["makeinfo", "-o", "-", SOURCE / "pend.texi"], capture_output=True)
    assert (result.returncode, result.stderr) == (0, b"")


def test_a_revision_reaches_outside_the_narrowing(emacs, daemon):
    emacs.open("top")
    word = daemon.word("wcrd")
    emacs.holds("top wcrd")
    emacs.lisp("(narrow-to-region 1 4)")
    daemon.word("word", replaces=[word])
    becomes(lambda: emacs.lisp("(save-restriction (widen) (buffer-string))"), "top word")


def test_a_read_only_stretch_refuses_words(emacs, daemon):
    emacs.open("prompt>")
    emacs.lisp("(put-text-property 1 8 'read-only t)")
    daemon.gesture("backspace")
    daemon.word("word")
    emacs.shows("M-x pend-put")
    assert emacs.text() == "prompt>"


def test_a_word_can_be_searched_for(emacs, daemon):
    emacs.open("a needle here")
    emacs.keys("C-r")
    emacs.shows("I-search")
    daemon.word("needle", space_before=False)
    emacs.shows("I-search backward: needle")
    emacs.keys("Enter")
    daemon.await_context("a ")
    assert emacs.text() == "a needle here"
