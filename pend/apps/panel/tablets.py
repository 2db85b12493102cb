"""The daemon's pens in the panel: their ink, their cursor, and the part that works the controls."""

from pend.apps.editing.traces import PenTrace, height
from pend.apps.panel.canvas import Canvas
from pend.apps.panel.controls import Frame
from pend.apps.panel.link import DaemonLink
from pend.apps.panel.pens import Pens, Touch
from pend.apps.panel.viewport import Viewport
from pend.core.events import Box
from pend.core.protocol import Message

_HOVER_SAMPLES = 4  # in a row. A finger on a touchpad gives one, and could not aim at a key.


class TabletPens:
    def __init__(self, link: DaemonLink, canvas: Canvas, pens: Pens, frame: Frame) -> None:
        self._link, self._canvas, self._pens, self._frame = link, canvas, pens, frame
        self._views: dict[str, Viewport] = {}
        self._reserved: dict[str, Box | None] = {}
        self._hovered = 0
        self._began_in_band: bool | None = None
        """None while no pen is down on a reserved part."""

    def reset(self, frame: Frame) -> None:
        self.reserve(None)
        self._frame, self._views = frame, {}
        self._canvas.clear()
        self._leave()

    def keep_only(self, sources: set[str]) -> None:
        self._reserved = {name: area for name, area in self._reserved.items() if name in sources}
        self._views = {name: view for name, view in self._views.items() if name in sources}
        if self._canvas.source not in sources:
            self._leave()

    def reserve(self, part: str | None) -> None:
        """Takes the `band` or the `whole` of each tablet from the writing, or nothing."""
        for source, view in self._views.items():
            area = view.band if part else None
            if area and view.area and part == "whole":
                area = area[0], view.area[1] - 1, area[2], area[3]
            if area != self._reserved.get(source):
                self._reserved[source] = area
                self._link.request("reserve", source=source, area=area)

    def follow_ink(self, event: Message, shown: bool, leftward: bool) -> None:
        view = self._views.setdefault(event["source"], self._new_view(None))
        if self._canvas.source != event["source"] or (self._canvas.is_empty and not view.area):
            view.restart(leftward)
        self._canvas.show(event["source"], view)
        touching = [row for row in event["samples"] if row[3] > 0]
        if shown and not event.get("erase"):
            self._canvas.draw(event["samples"])
            if not view.area and (trace := self._canvas.unread.under_way or touching):
                view.fit(height(PenTrace(trace).box), is_word=False)
        for x, y, *_ in touching:
            view.follow(x, y, hovering=False)
        if touching:
            self._hovered = 0
            self._pens.cursor = view.to_panel(x, y, False) if view.band and shown else None

    def follow_pen(self, event: Message, page_open: bool) -> None:
        source, area = event["source"], tuple(event["area"])
        if source not in self._views or self._views[source].area != area:
            self._views[source] = self._new_view(area)
        view = self._views[source]
        if not event["near"]:
            self._leave()
            return
        if self._canvas.is_empty or self._canvas.source == source:
            self._canvas.show(source, view)
        for x, y, ms, pressure in event["samples"]:
            if pressure > 0:
                self._touch(view, x, y, Touch(view.origin, ms, pressure, event["erase"]))
                continue
            if self._began_in_band is not None:
                self._began_in_band = None
                self._pens.release()
            self._hovered += 1
            if self._hovered >= _HOVER_SAMPLES and not view.band:
                view.add_band()
            # On a page the cursor must reach the edges, and on the canvas leave room for letters.
            view.follow(x, y, hovering=not (page_open or self._pens.is_correcting))
            if view.band:
                self._pens.cursor = view.to_panel(x, y, view.is_in_band(y))
        self._pens.hover(self._pens.cursor)

    def _touch(self, view: Viewport, x: float, y: float, touch: Touch) -> None:
        lands = self._began_in_band is None
        if lands:
            self._began_in_band = view.is_in_band(y)
        self._pens.cursor = point = view.to_panel(x, y, bool(self._began_in_band))
        if lands:
            self._pens.press(touch._replace(point=point), on_panel=False)
        else:
            self._pens.move(touch._replace(point=point))

    def _leave(self) -> None:
        if self._began_in_band is not None:
            self._began_in_band = None
            self._pens.release()
        if self._pens.cursor is not None:
            self._pens.cursor = None
            self._pens.hover(None)
        self._hovered = 0

    def _new_view(self, area: Box | None) -> Viewport:
        return Viewport(self._frame.canvas, self._frame.controls, area)
