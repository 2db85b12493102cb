"""Paints the panel."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPainterPath, QPen

from pend.apps.editing.document import Entry
from pend.apps.editing.traces import PenTrace
from pend.apps.panel.canvas import Canvas
from pend.apps.panel.controls import Control, Look, advance, font
from pend.apps.panel.icons import draw_icon
from pend.apps.panel.ink_paths import InkPainter
from pend.apps.panel.pages import CELL_PX, Page
from pend.apps.panel.pens import Pens
from pend.apps.panel.scene import PanelState, Scene
from pend.apps.panel.strip import WORD_PX
from pend.apps.panel.theme import Palette
from pend.apps.panel.viewport import PX_PER_MM

RADIUS = 14
_BASELINE = 0.68  # of the canvas's height
_RULES_MM = 20.0
_CENTRED = Qt.AlignmentFlag.AlignCenter
_AT_LEFT = Qt.AlignmentFlag.AlignVCenter | Qt.AlignmentFlag.AlignLeft
_EMPTY_STRIP = "The words appear here. To correct one, tap it or write over it."


@dataclass
class ScenePainter:
    """One painting of the panel."""

    painter: QPainter
    colours: Palette
    scene: Scene
    state: PanelState
    pens: Pens

    def background(self, rounded: bool) -> None:
        frame, colours = self.scene.frame, self.colours
        whole = frame.whole if rounded else frame.whole.adjusted(-1, 0, 1, 1)
        self._box(whole, RADIUS * rounded, colours.body, colours.border)
        self._box(frame.canvas.united(frame.strip), 10, colours.paper, colours.edge)
        self._line(frame.strip.left(), frame.strip.right(), frame.strip.top(), colours.edge)
        self._header()
        if self.scene.page:
            self._page(self.scene.page)

    def controls(self, doubt: float, is_in_reach: Callable[[Entry], bool]) -> None:
        for control in self.scene.controls:
            if control.entry:
                self._word(control, control.entry, doubt, is_in_reach(control.entry))
            else:
                self._control(control)
        for group in self.scene.page.groups if self.scene.page else ():
            self._box(group, 9, None, self.colours.border)
        self._text(*self.scene.preview, font(WORD_PX, italic=True), self.colours.faint)
        status = self.state.status
        if status.online and not (self.scene.words or self.scene.preview[1] or status.is_private):
            room = self.scene.frame.strip.adjusted(22, 0, -22, 0)
            self._text(room, _EMPTY_STRIP, font(14), self.colours.read_ink, _AT_LEFT)

    def ink(self, canvas: Canvas, paths: InkPainter) -> None:
        painter, colours, view = self.painter, self.colours, canvas.view
        if not self.scene.page:
            self._empty_canvas(canvas)
        if view and not self.scene.page:
            painter.save()
            painter.setClipRect(self.scene.frame.canvas.adjusted(1, 1, -1, 0))
            painter.translate(view.origin)
            painter.scale(view.scale, view.scale)
            weight = min(view.scale / PX_PER_MM, 1.0) if view.area else 1.0  # small ink would clot
            paths.draw(painter, canvas.read_traces, colours.read_ink, view.scale, weight)
            unread = canvas.unread
            fresh = [*unread.traces, PenTrace(unread.under_way, unread.name)]
            paths.draw(painter, fresh, colours.ink, view.scale, weight)
            painter.restore()
        paths.draw(painter, self.pens.correction, colours.accent, 1.0)
        paths.forget_the_rest()
        if cursor := self.pens.cursor:
            painter.setPen(QPen(QColor(colours.accent), 1.5))
            halo = QColor(colours.accent)
            halo.setAlphaF(0.15)
            painter.setBrush(halo)
            painter.drawEllipse(cursor, 8, 8)
            painter.setBrush(QColor(colours.accent))
            painter.drawEllipse(cursor, 1.2, 1.2)

    def _header(self) -> None:
        header, colours, state = self.scene.frame.header, self.colours, self.state
        dot = {"writing": colours.good, "pointing": colours.faint}.get(state.status.state)
        self.painter.setPen(Qt.PenStyle.NoPen)
        self.painter.setBrush(QColor(dot or colours.warn))
        self.painter.drawEllipse(QPointF(header.left() + 9, header.center().y() + 0.5), 3.5, 3.5)
        hovered = self.pens.hovered
        hint = hovered.hint if hovered and not (hovered.on and self.scene.page) else ""
        text = state.message or self.scene.caption
        room = header.adjusted(20, 0, -6, 0)
        right = Qt.AlignmentFlag.AlignVCenter | Qt.AlignmentFlag.AlignRight
        self._text(room, text, font(13), colours.text if state.message else colours.faint, _AT_LEFT)
        taken = advance(text, 13) + 20
        self._text(room.adjusted(taken, 0, 0, 0), hint, font(13), colours.faint, right)
        if not state.docked and max(taken, advance(hint, 13)) < header.width() / 2 - 40:
            grip = QRectF(header.center().x() - 18, header.center().y() - 2, 36, 4)
            self._box(grip, 2, colours.border)

    def _empty_canvas(self, canvas: Canvas) -> None:
        room, view = self.scene.frame.canvas, canvas.view
        ends = room.left() + 18, room.right() - 18
        baseline = room.top() + round(_BASELINE * room.height())
        if view and view.area and (self.pens.cursor or not canvas.is_empty):
            # These rules lie on the tablet, and so show how the canvas follows the pen.
            pitch = _RULES_MM * view.scale
            first = math.floor((room.top() - view.origin.y()) / pitch) + 1
            y = view.origin.y() + first * pitch
            while y < room.bottom():
                self._line(*ends, round(y), self.colours.rule)
                y += pitch
        elif canvas.is_empty or self.pens.is_own(canvas.source):
            self._line(*ends, baseline, self.colours.rule)
        plain = self.state.status.online and not self.state.status.is_private
        if canvas.is_empty and not (self.pens.cursor and plain):
            place = QRectF(
                ends[0] + 4, room.top() + 4, ends[1] - ends[0] - 8, baseline - room.top() - 12
            )
            if self.state.status.is_private:
                lock = QRectF(place.left(), place.bottom() - 24, 22, 22)
                draw_icon(self.painter, "lock", self.colours.faint, lock)
                place.adjust(30, 0, 0, 0)
            self.painter.setFont(font(17))
            self.painter.setPen(QColor(self.colours.faint))
            flags = Qt.AlignmentFlag.AlignBottom | Qt.TextFlag.TextWordWrap
            if plain and self.state.status.leftward:
                flags |= Qt.AlignmentFlag.AlignRight
            self.painter.drawText(place, flags, self.scene.placeholder)

    def _page(self, page: Page) -> None:
        for cell, character in page.cells:
            box = cell.adjusted(2, 0, -2, 0)
            if character:
                self._box(box, 7, self.colours.body)
                size = min(CELL_PX, int(cell.width()))
                colour = self._under_ink(cell) or self.colours.text
                self._text(cell, character, font(size), colour, elided=False)
            else:
                self._box(box, 7, None, self.colours.edge, Qt.PenStyle.DashLine)

    def _word(self, control: Control, entry: Entry, doubt: float, in_reach: bool) -> None:
        colours, rect = self.colours, control.rect
        if control.icon:
            draw_icon(self.painter, control.icon, colours.faint, rect, 16)
            return
        if control.on or self._is_lit(control):
            self._box(rect.adjusted(0, 9, 0, -9), 8, colours.wash)
        doubtful = entry.confidence < doubt
        colour = colours.good if entry.corrected else colours.warn if doubtful else colours.text
        colour = self._under_ink(rect) or (colour if in_reach else colours.read_ink)
        self._text(rect, control.label, font(WORD_PX), colour)
        if doubtful:
            pen = QPen(QColor(colours.warn), 2, Qt.PenStyle.DotLine, Qt.PenCapStyle.RoundCap)
            self.painter.setPen(pen)
            y = round(rect.center().y() + 0.72 * WORD_PX)
            self.painter.drawLine(QPointF(rect.left() + 8, y), QPointF(rect.right() - 8, y))

    def _control(self, control: Control) -> None:
        colours, look, rect = self.colours, control.look, control.rect
        lit = control.on or self._is_lit(control)
        pressed = self.pens.pressed is not None and self.pens.pressed.action == control.action
        colour = colours.accent if control.on or pressed else colours.text
        self.painter.setOpacity(1.0 if control.enabled else 0.4)
        if look is Look.MAIN:
            self._box(rect, 9, colours.ink if lit else colours.accent)
            colour = colours.paper
        elif look is Look.QUIET:
            self._box(rect, 9, colours.wash if lit else None)
            colour = colour if lit else colours.faint
        elif look is Look.FORM:
            self._form(control, lit)
            colour = colour if lit or control.text_px > 14 else colours.faint
        else:
            edge = colours.accent if pressed or control.on else colours.edge
            self._box(rect, 9, colours.wash if lit else colours.key, edge)
        if control.icon:
            draw_icon(self.painter, control.icon, colour, rect)
        self._text(rect, control.label, font(control.text_px, bold=look is Look.MAIN), colour)
        self.painter.setOpacity(1.0)

    def _form(self, control: Control, lit: bool) -> None:
        assert self.scene.page
        rect = control.rect
        group = next(each for each in self.scene.page.groups if each.contains(rect.center()))
        outline, segment = QPainterPath(), QPainterPath()
        outline.addRoundedRect(group.adjusted(0.5, 0.5, -0.5, -0.5), 9, 9)
        segment.addRect(rect)
        fill = self.colours.wash if lit else self.colours.key
        self.painter.fillPath(outline.intersected(segment), QColor(fill))
        if rect.left() > group.left():
            divider = QRectF(rect.left(), rect.top() + 8, 1, rect.height() - 16)
            self.painter.fillRect(divider, QColor(self.colours.edge))

    def _under_ink(self, rect: QRectF) -> str | None:
        """The colour of type that is being written over, which steps back."""
        boxes = (trace.box for trace in self.pens.correction if trace.samples)
        middles = (QPointF(left + right, top + bottom) / 2 for left, top, right, bottom in boxes)
        return self.colours.border if any(map(rect.contains, middles)) else None

    def _is_lit(self, control: Control) -> bool:
        under = self.pens.pressed or self.pens.hovered
        return under is not None and under.action == control.action

    def _box(
        self,
        rect: QRectF,
        radius: float,
        fill: str | None,
        edge: str | None = None,
        style: Qt.PenStyle = Qt.PenStyle.SolidLine,
    ) -> None:
        self.painter.setBrush(QColor(fill) if fill else Qt.BrushStyle.NoBrush)
        self.painter.setPen(QPen(QColor(edge), 1, style) if edge else QPen(Qt.PenStyle.NoPen))
        inset = 0.5 if edge else 0.0
        self.painter.drawRoundedRect(rect.adjusted(inset, inset, -inset, -inset), radius, radius)

    def _line(self, left: float, right: float, y: float, colour: str) -> None:
        self.painter.fillRect(QRectF(left, y, right - left, 1), QColor(colour))

    def _text(
        self,
        rect: QRectF,
        text: str,
        face: QFont,
        colour: str,
        flags: Qt.AlignmentFlag = _CENTRED,
        elided: bool = True,
    ) -> None:
        if text:
            if elided:
                text = QFontMetricsF(face).elidedText(
                    text, Qt.TextElideMode.ElideRight, rect.width()
                )
            self.painter.setFont(face)
            self.painter.setPen(QColor(colour))
            self.painter.drawText(rect, flags | Qt.TextFlag.TextDontClip, text)
