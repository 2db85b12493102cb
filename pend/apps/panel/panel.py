"""The panel: it follows the daemon and the pens, and has its surface drawn again."""

import time
from collections.abc import Callable, Sequence

from PySide6.QtCore import QPointF
from PySide6.QtGui import QPainter

from pend.apps.editing import edits
from pend.apps.editing.document import Entry
from pend.apps.editing.line import Line
from pend.apps.editing.questions import Questions
from pend.apps.editing.traces import PenTrace, Row
from pend.apps.panel.actions import Actions
from pend.apps.panel.canvas import Canvas
from pend.apps.panel.controls import Action, Frame
from pend.apps.panel.link import NAME, DaemonLink
from pend.apps.panel.pens import SOURCE, Pens
from pend.apps.panel.presence import Presence
from pend.apps.panel.renderer import Appearance, Renderer
from pend.apps.panel.scene import PanelState, Scene, build
from pend.apps.panel.status import DaemonStatus
from pend.apps.panel.surface import PanelSurface, SurfaceOwner
from pend.apps.panel.tablets import TabletPens
from pend.apps.panel.theme import ColourScheme
from pend.apps.panel.timer import once
from pend.apps.panel.viewport import Viewport
from pend.apps.panel.words import StripWords
from pend.core.protocol import Message

_FRAME_S = 0.008  # a pen reports far more often than a screen shows
_INK_STAYS_MS = 6000
_PAGE_STAYS_MS = 15_000  # while a page is open the tablet writes nothing


class Panel:
    def __init__(
        self,
        link: DaemonLink,
        surface_for: Callable[[SurfaceOwner], PanelSurface],
        theme: str | None,
        doubt: float,
    ) -> None:
        self._link = link
        self.state, self.canvas, self.pens = PanelState(), Canvas(), Pens(self)
        self.words = StripWords(link, self._rebuild, self.say)
        self._scene: Scene | None = None
        self._renderer = Renderer(self.state, self.canvas, self.pens, self.words, doubt)
        self._painted = 0.0
        self._pointer_inside = self._secret = self._dismissed = self._shown_before_lock = False
        self._next_frame, self._unsay = once(self._redraw), once(lambda: self.say(""))
        self._wipe, self._close_page = once(self._wipe_ink), once(lambda: self.act(("close_page",)))
        self._scheme = ColourScheme(theme, self.changed)
        self._surface = surface_for(self)
        self.presence = Presence(self._surface, self._is_needed, self._on_presence)
        self._frame = Frame(self.presence.rect.width())
        self._tablets = TabletPens(link, self.canvas, self.pens, self._frame)
        self._actions = Actions(self.state, self.words, link, self.presence)
        link.received.connect(self._follow)
        link.failed.connect(self._fail)

    @property
    def scene(self) -> Scene:
        if self._scene is None:
            self._scene = build(self._frame, self.state, self.words)
        return self._scene

    def say(self, message: str) -> None:
        self.state.message = (
            message if message.startswith("pend") else message[:1].upper() + message[1:]
        )
        if message:
            self._unsay.start(2000 + 50 * len(message))
        self.changed()

    def set_fault(self, part: str, fault: str) -> None:
        self.state.faults[part] = fault
        self._rebuild()

    # Drawing

    def changed(self) -> None:
        self._reserve()
        if self.presence.visible and not self._next_frame.isActive():
            wait_s = self._painted + _FRAME_S - time.monotonic()
            self._next_frame.start(max(round(1000 * wait_s), 0))

    def paint(self, painter: QPainter, pixel_ratio: float) -> None:
        rounded = self._surface.translucent and not self.state.docked
        look = Appearance(self._scheme.palette, rounded, pixel_ratio, self.presence.opacity)
        self._renderer.render(painter, self.scene, look)

    def _redraw(self) -> None:
        self._painted = time.monotonic()
        self._surface.redraw()

    def _rebuild(self) -> None:
        page = self.state.page
        if isinstance(page, Entry) and page not in self.words.entries:
            self.state.page = None
        self._scene = None
        self.changed()

    def _reserve(self) -> None:
        status, whole = self.state.status, self.state.page or self.pens.is_correcting
        usable = self.presence.visible and not status.goes_to_pad
        if status.online:
            self._tablets.reserve(("whole" if whole else "band") if usable else None)

    # Showing and hiding

    def _is_needed(self) -> bool:
        busy = self._pointer_inside or self.pens.is_down or self.canvas.unread.under_way
        return bool(busy or self.state.page or self.words.has_gathered)

    def _on_presence(self) -> None:
        self.state.docked = self.presence.placement.docked
        if self.presence.rect.width() != self._frame.width:
            self._frame = Frame(self.presence.rect.width())
            self._tablets.reset(self._frame)
        if self.presence.visible:
            self.words.check_reach()
        else:
            self.state.page, self.state.scrolled, self._pointer_inside = None, 0, False
            self.pens.forget_correction()
            self.canvas.clear()
        self._rebuild()

    def _stir(self, stays: bool | None = None) -> None:
        """The user is at work."""
        self.presence.show(stays)
        self._wipe.start(_INK_STAYS_MS)
        if self.state.page:
            self._close_page.start(_PAGE_STAYS_MS)
        self.changed()

    def _wipe_ink(self) -> None:
        if not self.canvas.unread.under_way:
            self.canvas.clear()
            self._secret = self.state.status.is_private  # all words are closed by now
            self.changed()

    # The pens

    def point_at(self, point: QPointF | None) -> None:
        self._pointer_inside = point is not None
        self.pens.hover(point)
        if self.presence.visible:
            self.presence.show()

    def screen_changed(self) -> None:
        self.presence.place()

    def act(self, action: Action) -> None:
        name, *arguments = action
        self.state.message = ""
        getattr(self._actions, name)(*arguments)
        self.pens.hovered, self._dismissed = None, name == "hide"
        if self.presence.visible:
            self._stir()
        if self.state.page == "languages":
            self._list_languages()
        self._rebuild()

    def drag(self, offset: QPointF | None) -> None:
        self.presence.drag(offset)

    def write(self, samples: Sequence[Row], erases: bool) -> None:
        if not self.state.status.online:
            return
        self.words.expect_writing()
        # A pause makes the pen a pointer, and a pointer is what writes here.
        self._link.request("ink", source=SOURCE, samples=samples, erase=erases, always=True)
        view = Viewport(self._frame.whole, self._frame.controls)
        self.canvas.show(SOURCE, view)
        if self._may_show_ink() and not erases:
            self.canvas.draw(samples)
        self._stir(stays=True)

    def scratch(self, line: Line, trace: PenTrace, done: Callable[[], None]) -> None:
        def finish(edit: edits.Edit | None) -> None:
            if edit:
                done()
                self._edit(line, edit)

        self._link.submit(lambda client: edits.deletion(line, trace, Questions(client)), finish)

    def correct(self, line: Line, traces: Sequence[PenTrace], done: Callable[[], None]) -> None:
        def finish(edit: edits.Edit | None) -> None:
            done()
            self._edit(line, edit)

        self._link.submit(lambda client: edits.edit_by(line, traces, Questions(client)), finish)

    def _edit(self, line: Line, edit: edits.Edit | None) -> None:
        if edit:
            self.words.edit([word.entry for word in line.words], edit)
        self._stir()

    def _list_languages(self) -> None:
        def show(answer: Message) -> None:
            self.state.languages = answer["languages"]
            self._rebuild()

        self._link.request("languages", show)

    # The daemon

    def _fail(self, cause: str) -> None:
        self.pens.forget_correction()
        self.say(cause)

    def _follow(self, event: Message) -> None:
        kind = event["type"]
        if kind == "status":
            self._follow_status(DaemonStatus(event))
        elif self.state.status.goes_to_pad or event.get("source", "").startswith("pad-"):
            return
        elif kind == "ink" and event["source"] != SOURCE:
            self._follow_ink(event)
        elif kind == "pen":
            self._follow_pen(event)
        elif kind in ("word", "gesture", "preview"):
            pressed = event.get("source") == NAME and not self.state.status.is_private
            if pressed or not self._secret:
                self._follow_text(event)

    def _follow_status(self, status: DaemonStatus) -> None:
        previous, self.state.status = self.state.status, status
        if status.online and not previous.online:
            self.state.faults.pop("daemon", None)
        if status.is_private or not status.online:
            self._secret |= status.is_private
            self.state.preview = None
            self.canvas.clear()
            self.pens.forget_correction()
        if not status.online or status.is_private != previous.is_private:
            self.state.page, self.state.message, self.pens.hovered = None, "", None
        if status.is_locked != previous.is_locked:
            self._follow_lock(status.is_locked)
        self._tablets.keep_only({source["name"] for source in status.keys.get("sources", ())})
        self.words.follow_status(status)
        may_move = not (self._pointer_inside or self.pens.is_down)
        self.presence.avoid(status.text_field.get("cursor"), may_move)
        self._rebuild()

    def _follow_lock(self, locked: bool) -> None:
        """The panel stands above everything, also above some lock screens."""
        if locked:
            self._shown_before_lock = self.presence.stays or self.state.docked
            self._shown_before_lock &= self.presence.visible
            self.presence.hide()
        elif self._shown_before_lock:
            self.presence.show(stays=True)

    def _may_show_ink(self) -> bool:
        """A password's last word may come after its field has lost the focus; new ink is safe."""
        self._secret = self.state.status.is_private
        return not self._secret

    def _follow_ink(self, event: Message) -> None:
        if any(row[3] > 0 for row in event["samples"]):
            self._dismissed = False
            if self.state.page:
                self.act(("close_page",))
            self._may_show_ink()
            self._stir(stays=False)
        self._tablets.follow_ink(event, not self._secret, self.state.status.leftward)
        self.changed()

    def _follow_pen(self, event: Message) -> None:
        self._dismissed &= event["near"]
        if self._dismissed:
            return
        self._tablets.follow_pen(event, page_open=bool(self.state.page))
        if self.pens.cursor is not None and not self._dismissed:
            if not self.scene.frame.controls.contains(self.pens.cursor):
                self.words.expect_writing()
            self._stir()
        self.changed()

    def _follow_text(self, event: Message) -> None:
        self.state.preview = event if event["type"] == "preview" and event["text"] else None
        if event["type"] == "preview":
            self.canvas.bury(event)
        else:
            before, page = self.words.entries, self.state.page
            self.canvas.follow(event)
            self.words.follow_text(event)
            if isinstance(page, Entry) and page in before and page not in self.words.entries:
                # The cells stay open for the next letter.
                new = (each for each in self.words.entries if each not in before)
                self.state.page = next(new, None)
        if event.get("traces") and not event["replaces"]:
            self.state.scrolled = 0
        if self.presence.visible:
            self._stir()
        self._rebuild()
