"""One line of text below the cursor, or if that is unknown at the foot of the focused window."""

from typing import Any

from Xlib import X

from pend.apps.typing.field import Rectangle
from pend.apps.typing.x11.bidi import visual

_FONTS = [
    "-misc-fixed-medium-r-normal--20-*-iso10646-1",
    "*-medium-r-normal--*-iso10646-1",
    "fixed",
]
_MARGIN = 8
_MOST_CHARACTERS = 120


class Popup:
    def __init__(self, display: Any) -> None:
        screen = display.screen()
        self._root = screen.root
        self._text: list[int] = []
        self._window = self._root.create_window(
            *(0, 0, 1, 1, 1, screen.root_depth),
            background_pixel=screen.white_pixel,
            border_pixel=screen.black_pixel,
            override_redirect=True,
            event_mask=X.ExposureMask,
        )
        self._window.set_wm_class("pend", "pend")
        self._font = next(filter(None, map(display.open_font, _FONTS)))
        self._pen = self._window.create_gc(
            font=self._font, foreground=screen.black_pixel, background=screen.white_pixel
        )
        self._baseline = 0

    def show(self, text: str, over: Any, cursor: Rectangle | None) -> None:
        drawn = visual(text[:_MOST_CHARACTERS]) or " "
        self._text = [min(ord(character), 0xFFFD) for character in drawn]
        size = self._font.query_text_extents(self._text)
        self._baseline = _MARGIN + size.font_ascent
        width = size.overall_width + 2 * _MARGIN
        height = self._baseline + size.font_descent + _MARGIN
        area, screen = over.get_geometry(), self._root.get_geometry()
        corner = self._root.translate_coords(over, 0, 0)
        foot = corner.x + (area.width - width) // 2, corner.y + area.height - height - _MARGIN
        x, y = (cursor[0], cursor[1] + cursor[3]) if cursor else foot
        x, y = min(x, screen.width - width), min(y, screen.height - height)
        self._window.configure(
            x=max(0, x), y=max(0, y), width=width, height=height, stack_mode=X.Above
        )
        self._window.set_wm_name(text.encode("latin-1", "replace"))
        self._window.map()
        self.draw()

    def hide(self) -> None:
        if self._text:
            self._text = []
            self._window.unmap()
            self._window.set_wm_name("")

    def draw(self) -> None:
        if self._text:
            self._window.clear_area()
            self._window.image_text_16(self._pen, _MARGIN, self._baseline, self._text)
