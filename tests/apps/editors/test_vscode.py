"""The packaged extension in a real VS Code: the server of code-server, shown by Chromium."""

import contextlib
import json
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest

from tests.apps.ink import revise_other_scripts, write_and_scratch
from tests.apps.programs import ROOT, becomes, missing, require, running
from tests.apps.typing.applications import CHROMIUM_OPTIONS
from tests.support.daemon import PATIENCE, wait_for
from tests.support.scripted import text_of

pytestmark = pytest.mark.timeout(400)

SERVER = ROOT / "build/node/node_modules/code-server/lib/vscode/out/server-main.js"
PACKAGE = ROOT / "build/pend.vsix"
SETTINGS = {
    "files.autoSave": "afterDelay",
    "files.autoSaveDelay": 50,
    "files.readonlyInclude": {"**/locked.txt": True},
    "editor.quickSuggestions": {"other": "off"},
    "editor.cursorBlinking": "solid",
    "editor.minimap.enabled": False,
    "extensions.autoCheckUpdates": False,
    "extensions.autoUpdate": False,
    "extensions.ignoreRecommendations": True,
    "telemetry.telemetryLevel": "off",
    "workbench.enableExperiments": False,
    "workbench.startupEditor": "none",
}


class VSCode:
    def __init__(self, page, folder):
        self.page, self.folder = page, folder

    def open(self, name):
        self.page.get_by_role("treeitem", name=name, exact=True).dblclick()
        self.page.locator(f".tab.active[data-resource-name='{name}']").wait_for()
        self.page.locator(".monaco-editor.focused").wait_for()
        self.keys("Control+End")
        self.path = self.folder / name

    def keys(self, *names):
        for name in names:
            self.page.keyboard.press(name)

    def type(self, text):
        self.page.keyboard.type(text)

    def holds(self, text):
        becomes(lambda: self.path.read_bytes().decode(), text)

    def shows(self, text):
        self.page.get_by_text(text).first.wait_for()

    def drawn(self, expression):
        """The true values of an expression for the spans of the text."""
        spans = self.page.locator(".view-line span span")
        return spans.evaluate_all(f"spans => spans.map(span => {expression}).filter(Boolean)")

    def ghost(self):
        contents = self.drawn("getComputedStyle(span, '::after').content")
        return [each.strip('"').replace("\xa0", " ") for each in contents if each != "none"]

    def underlined(self):
        return self.drawn("getComputedStyle(span).textDecorationStyle == 'wavy' && span.innerText")


@pytest.fixture(scope="module")
def started(daemon):
    from playwright.sync_api import sync_playwright

    require("node", "chromium")
    if not (SERVER.exists() and PACKAGE.exists()):
        missing("VS Code (`make vscode`)")
    root = Path(tempfile.mkdtemp(dir=daemon.root))
    folder, user = root / "files", root / "data" / "User"
    for each in (folder, user):
        each.mkdir(parents=True)
    (user / "settings.json").write_text(json.dumps(SETTINGS))
    for name in [*(f"{n}.txt" for n in range(20)), "code.c", ".env", "locked.txt"]:
        (folder / name).write_text("#")
    (folder / "dos.txt").write_bytes(b"a\r\nb")
    command = ["node", SERVER, f"--server-data-dir={root}", "--telemetry-level=off"]
    env = daemon.env | {"HOME": str(root), "EXTENSIONS_GALLERY": "{}"}
    subprocess.run(
        [*command, "--install-extension", PACKAGE], env=env, check=True, timeout=PATIENCE
    )
    command += ["--host=127.0.0.1", "--port=0", "--without-connection-token"]
    command += ["--accept-server-license-terms", "--disable-workspace-trust"]
    command += ["--force-disable-user-env"]  # a login shell would set another PATH
    with contextlib.ExitStack() as stack:
        log = stack.enter_context((root / "log").open("w"))
        stack.enter_context(running(command, env=env, stdout=log, stderr=log))
        port = wait_for(lambda: re.search(r"listening on (\d+)", (root / "log").read_text()))[1]
        chromium = stack.enter_context(sync_playwright()).chromium
        browser = chromium.launch(executable_path=shutil.which("chromium"), args=CHROMIUM_OPTIONS)
        page = browser.new_page(viewport={"width": 900, "height": 760})
        page.set_default_timeout(1000 * PATIENCE)
        page.goto(f"http://127.0.0.1:{port}/?folder={folder}")
        code = VSCode(page, folder)
        code.shows("pend: connected")
        code.names = (f"{n}.txt" for n in range(20))
        yield code
        browser.close()


@pytest.fixture
def code(started, daemon):
    daemon.forget()
    started.open(next(started.names))
    daemon.await_context("#")
    started.keys("Backspace")
    daemon.await_context("")
    return started


def test_real_ink_lands_after_the_context(code, daemon, sentences):
    code.type("Grüße,")
    daemon.await_context("Grüße,")
    code.holds(text_of(write_and_scratch(daemon, sentences[0]), "Grüße,"))
    assert daemon.heard("context")[-1]["text"] == "Grüße,"  # pend's own words are not echoed


def test_each_word_is_one_undo_step(code, daemon):
    code.type("a")
    daemon.await_context("a")
    daemon.words("two words")
    code.holds("a two words")
    code.type("!")
    daemon.await_context("a two words!")
    for text in ("a two words", "a two", "a"):
        code.keys("Control+z")
        daemon.await_context(text)


def test_the_ghost_the_doubt_and_the_state_show(code, daemon):
    daemon.word("sure")
    daemon.word("maybe", confidence=0.3)
    daemon.preview("gho")
    becomes(code.ghost, [" gho"])
    becomes(code.underlined, ["maybe"])
    code.shows("pend: writing")
    code.holds("sure maybe")
    daemon.preview("")
    becomes(code.ghost, [])
    code.keys("Backspace")
    becomes(code.underlined, [])
    for state in ("connected", "paused"):
        code.page.get_by_text(f"pend: {state}").click()
    code.shows("pend: connected")


@pytest.mark.parametrize(("keys", "right"), [(["ArrowDown"], "clear"), ("far", "far")])
def test_an_earlier_word_is_corrected(code, daemon, keys, right):
    first = daemon.word("dear", "clear")
    daemon.word("sky")
    code.holds("dear sky")
    code.keys(*["ArrowLeft"] * 6)
    daemon.await_context("de")
    code.keys("Alt+p")
    code.page.get_by_role("option", name="clear").wait_for()
    code.keys(*keys, "Enter")
    code.holds(f"{right} sky")
    [request] = wait_for(lambda: daemon.heard("correct"))
    assert (request["id"], request["text"]) == (first, right)


def test_a_revision_finds_its_word_after_typing_and_in_a_file_that_was_left(code, daemon):
    _, second, third = daemon.words("één twe 😀")
    code.holds("één twe 😀")
    code.keys("Home")
    code.type("λ ")
    code.holds("λ één twe 😀")
    second = daemon.word("twéé", replaces=[second])
    code.holds("λ één twéé 😀")
    path = code.path
    code.open(next(code.names))
    daemon.word("both", replaces=[second, third])
    becomes(path.read_text, "λ één both")


@pytest.mark.parametrize(("key", "edited"), [("Backspace", "wor"), ("s", "words")])
def test_an_edited_word_is_never_deleted(code, daemon, key, edited):
    word = daemon.word("word")
    code.holds("word")
    code.keys(key)
    daemon.await_context(edited)
    daemon.gesture("scratch-out", word)
    daemon.word("new", replaces=[word])
    code.holds(f"{edited} new")


@pytest.mark.parametrize("typed", ["م", "\u200cها"])
def test_a_persian_word_that_the_user_went_on_with_is_never_deleted(code, daemon, typed):
    word = daemon.word("کتاب")
    code.holds("کتاب")
    code.type(typed)
    daemon.await_context(f"کتاب{typed}")
    daemon.gesture("scratch-out", word)
    daemon.word("نو")
    code.holds(f"کتاب{typed} نو")


def test_arabic_persian_cyrillic_and_greek_are_revised_whole(code, daemon):
    revise_other_scripts(daemon, code.holds)


def test_gestures(code, daemon):
    first, second, _ = daemon.words("one two thréé")
    daemon.gesture("scratch-out", first)
    daemon.gesture("backspace")
    code.holds("two thré")
    daemon.word("one", before=second)
    for name in ("space", "tab", "newline", "workbench.action.closeAllEditors"):
        daemon.gesture(name)
    daemon.word("four")
    code.holds("one two thré \t\nfour")
    daemon.gesture("undo")
    code.holds("one two thré \t\n")


def test_a_word_leaves_a_selection_and_the_line_ends_alone(started, daemon):
    started.open("dos.txt")
    daemon.await_context("a\nb")
    started.keys("Shift+Home")
    block = daemon.word("Ann\nLeiden", symbol="signature")
    started.holds("a\r\nb Ann\r\nLeiden")
    daemon.gesture("scratch-out", block)
    started.holds("a\r\nb")


def test_code_is_read_as_code_but_its_comments_as_text(started, daemon):
    def mode_after(text):
        daemon.await_context(text)
        return daemon.heard("context")[-1].get("mode")

    started.open("code.c")
    assert mode_after("#") == "code"
    daemon.word("/*")
    assert mode_after("# /*") is None
    daemon.word("*/")
    assert mode_after("# /* */") == "code"


def test_nothing_is_sent_from_a_private_file(started, daemon):
    daemon.forget()
    started.open(".env")
    daemon.await_context("")
    started.type("x")
    started.holds("#x")  # no context tells that the extension has seen the cursor move
    daemon.word("abc", "abd")
    started.holds("#x abc")
    started.keys("Alt+p")
    started.page.get_by_role("option", name="abd").click()
    started.holds("#x abd")
    assert {request["text"] for request in daemon.heard("context")} == {""}
    assert not daemon.heard("correct")


def test_a_read_only_file_loses_no_word(code, daemon):
    name = code.path.name
    code.open("locked.txt")
    daemon.await_context("#")
    daemon.word("refused", replaces=[daemon.word("rcfused")])
    code.shows("the words are kept")
    code.holds("#")
    code.open(name)
    code.page.get_by_role("button", name="Insert Them Here").click()
    code.holds("refused")


def test_without_an_editor_the_words_are_left_to_others(code, daemon):
    code.holds("")
    code.keys("Control+k", "Control+w")
    daemon.await_target(None)
