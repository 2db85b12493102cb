"""The panel's state, and the controls that follow from it."""

from dataclasses import dataclass, field, replace

from PySide6.QtCore import QPointF, QRectF

from pend.apps.editing.document import Entry, named, runs_left, text_of, without
from pend.apps.editing.line import Line
from pend.apps.panel import pages
from pend.apps.panel.controls import GAP, Control, Frame, Look, advance
from pend.apps.panel.pages import Page
from pend.apps.panel.status import DaemonStatus
from pend.apps.panel.strip import line_at, set_words
from pend.apps.panel.words import StripWords
from pend.core.protocol import Message

_STATES = {"writing": "The pen writes", "pointing": "The pen points", "paused": "Tablet paused"}


@dataclass
class PanelState:
    status: DaemonStatus = field(default_factory=DaemonStatus)
    page: str | Entry | None = None
    """`signs`, `languages`, `modes`, or the word that is being corrected."""
    languages: list[str] = field(default_factory=list)
    preview: Message | None = None
    scrolled: int = 0
    """How many of the latest words are out of sight."""
    message: str = ""
    faults: dict[str, str] = field(default_factory=dict)
    """Why the daemon or the typing does not run."""
    docked: bool = False


@dataclass(eq=False)
class Scene:
    frame: Frame
    controls: list[Control]
    words: list[Control]
    leftward: bool
    """Whether the strip begins at the right, as its text does in an application."""
    page: Page | None
    preview: tuple[QRectF, str]
    caption: str
    placeholder: str
    """What the empty canvas says."""

    def line_at(self, point: QPointF) -> Line | None:
        return line_at(self.words, point, self.leftward)

    def control_at(self, point: QPointF) -> Control | None:
        """A tap in the gap beside a key counts for that key."""
        usable = [control for control in self.controls if control.enabled]
        for reach in (0, GAP / 2):
            for control in usable:
                if control.rect.adjusted(-reach, -reach, reach, reach).contains(point):
                    return control
        return None


def build(frame: Frame, state: PanelState, words: StripWords) -> Scene:
    page = _page(frame, state)
    room, controls = frame.strip.adjusted(8, 0, -8, 0), _keys(frame.keys, state, words)
    if words.has_gathered:
        width = round(advance("Insert", 15, bold=True)) + 34
        send = QRectF(room.right() - width, room.center().y() - 19, width, 38)
        drop = QRectF(send.left() - 44, send.top(), 38, 38)
        controls += [
            Control(("send",), send, Look.MAIN, "Insert", hint="Type this into the application"),
            Control(("discard",), drop, Look.QUIET, icon="trash", hint="Throw this text away"),
        ]
        room.setRight(drop.left() - GAP)
    entries, preview = words.entries, ""
    if state.scrolled:
        entries = entries[: max(len(entries) - state.scrolled, 1)]
    elif state.preview:
        entries, preview = without(entries, named(entries, state.preview)), state.preview["text"]
    leftward = runs_left(text_of(entries) + preview, without_letters=state.status.leftward)
    strip = set_words(entries, preview, room, leftward)
    if strip.earlier or state.scrolled:
        strip = set_words(entries, preview, room.adjusted(30, 0, -30, 0), leftward)
        steps = [(len(strip.words) or 1, strip.earlier), (-state.scrolled, state.scrolled)]
        controls += _arrows(room, steps[:: -1 if leftward else 1])
    shown = [replace(word, on=word.entry is state.page) for word in strip.words]
    controls += shown + (page.controls if page else [])
    if not state.status.online:
        controls = [replace(c, enabled=c.action[0] in ("dock", "hide")) for c in controls]
    caption = page.title if page else _caption(state, words)
    previewed = strip.preview, preview
    return Scene(frame, controls, shown, leftward, page, previewed, caption, _placeholder(state))


def _page(frame: Frame, state: PanelState) -> Page | None:
    if isinstance(state.page, Entry):
        return pages.word_page(state.page, frame.canvas)
    if state.page == "languages":
        return pages.languages_page(state.languages, state.status.keys["language"], frame.canvas)
    if state.page == "modes":
        return pages.modes_page(state.status.keys.get("mode", "text"), frame.canvas)
    return pages.signs_page(state.status.keys.get("script"), frame.canvas) if state.page else None


def _arrows(room: QRectF, steps: list[tuple[int, int]]) -> list[Control]:
    ends = [("left", room.left()), ("right", room.right() - 28)]
    return [
        Control(
            ("scroll", step),
            QRectF(x, room.center().y() - 19, 28, 38),
            Look.QUIET,
            icon=icon,
            hint="Earlier words" if step > 0 else "The latest words",
        )
        for (icon, x), (step, hidden) in zip(ends, steps, strict=True)
        if hidden
    ]


def _keys(row: QRectF, state: PanelState, words: StripWords) -> list[Control]:
    status, nowhere = state.status, QRectF()
    language = (status.keys.get("language") or "–").upper()[:7]
    mode = pages.MODES.get(status.keys.get("mode", "text"), pages.MODES["text"])
    writes = status.state == "writing"

    def quiet(action: str, icon: str, hint: str, on: bool = False) -> Control:
        return Control((action,), nowhere, Look.QUIET, icon=icon, hint=hint, on=on)

    def opener(page: str, look: Look, label: str, hint: str) -> Control:
        return Control(("open_page", page), nowhere, look, label, hint=hint, on=state.page == page)

    def key(name: str, hint: str) -> Control:
        return Control(("key", name), nowhere, Look.KEY, icon=name, hint=hint)

    pen = quiet("toggle", "pen", "Let the tablet's pen point")
    pointer = quiet("toggle", "pointer", "Let the tablet's pen write")
    review = quiet("review", "review", "Review the text here, then insert it", words.reviewing)
    docking = "Let the panel float" if state.docked else "Dock at the edge of the screen"
    parts: list[tuple[Control | None, float]] = [
        (
            opener("languages", Look.QUIET, language, "Language"),
            max(advance(language, 15) + 20, 44),
        ),
        (opener("modes", Look.QUIET, mode[0], f"Mode: {mode[1].lower()}"), 48),
        *[(pen if writes else pointer, 42)] * status.has_tablet,
        (replace(review, enabled=words.can_review), 42),
        (None, 4),
        (opener("signs", Look.KEY, "?&#", "Signs"), 58),
        (key("undo", "Undo"), 52),
        (key("space", "Space"), 0),
        (key("backspace", "Backspace"), 62),
        (key("newline", "Insert the text" if words.has_gathered else "Enter"), 62),
        (None, 4),
        (quiet("dock", "float" if state.docked else "dock", docking), 38),
        (quiet("hide", "hide", "Hide the panel"), 38),
    ]
    fixed = sum(width for _, width in parts) + GAP * (len(parts) - 1)
    space = max(row.width() - fixed, 70)
    squeeze, x, controls = row.width() / (fixed + space), row.left(), []
    for control, width in parts:
        right = x + (width or space) * squeeze
        if control:
            rect = QRectF(round(x), row.top(), round(right) - round(x), row.height())
            controls.append(replace(control, rect=rect))
        x = right + GAP * squeeze
    return controls


def _caption(state: PanelState, words: StripWords) -> str:
    status = state.status
    if not status.online:
        return "Starting…" if status.keys["state"] == "starting" else "Offline"
    if words.reviewing:
        return "Review: the text waits here until you insert it"
    return _STATES[status.state] if status.has_tablet else "Ready"


def _placeholder(state: PanelState) -> str:
    status = state.status
    if not status.online:
        return state.faults.get("daemon") or "pend is starting. The first start takes the longest."
    if status.is_private:
        return "A password field: what you write is not shown"
    if status.target is None and (fault := state.faults.get("typing")):
        return f"Nothing is typed: {fault}"
    on_tablet = status.has_tablet and status.state == "writing"
    return "Write on the tablet, or here" if on_tablet else "Write here"
