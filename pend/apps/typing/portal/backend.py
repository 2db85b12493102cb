"""Presses keys, and learns of the field only what screen readers do."""

from itertools import groupby

from pend.apps.typing import keys
from pend.apps.typing.backend import NO_FIELD, OTHER_WINDOW, Backend, Interrupted, Undeliverable
from pend.apps.typing.keys import Chord
from pend.apps.typing.kwin import KWinWindows
from pend.apps.typing.portal import fcitx
from pend.apps.typing.portal.layout import KeyLayout, Stroke
from pend.apps.typing.portal.remote import RemoteKeyboard
from pend.apps.typing.wayland.wire import Wire

_GRANT_S = 5.0


class Portal(Backend):
    name = "the RemoteDesktop portal"

    def __init__(self, probe: bool) -> None:
        super().__init__()
        self._keyboard = RemoteKeyboard()
        self._wire = Wire()
        self._windows = KWinWindows(self._on_leave)
        self._window_count = 0
        if probe:
            return
        self._layout = KeyLayout(self._wire)
        self._windows.connect()
        self._accessibility.connect()
        self._accessibility.follow_cursor()
        self.prepare()

    def prepare(self) -> None:
        super().prepare()
        if not (self._keyboard.is_granted or self._keyboard.is_asking):
            self._keyboard.ask()
            self._wait(lambda: not self._keyboard.is_asking, _GRANT_S)

    def obstacle(self) -> str | None:
        if not self._keyboard.is_granted:
            return "the desktop has not allowed pend to control the keyboard"
        return NO_FIELD if self._windows.none_is_active else super().obstacle()

    def close(self) -> None:
        super().close()
        self._windows.close()
        self._keyboard.bus.close()
        self._wire.close()

    def _filenos(self) -> list[int]:
        return [self._wire.fileno(), self._keyboard.bus.fileno(), *self._windows.filenos()]

    def _read(self) -> None:
        self._wire.read()
        self._keyboard.read()
        self._windows.read()

    def _app(self) -> str | None:
        return self._windows.app or self._accessibility.app()

    def _shows_preedit(self) -> bool:
        return not self._polled.is_current and bool(fcitx.UNFINISHED_CODE.search(self.seen() or ""))

    def _on_news(self, news: set[str]) -> None:
        if "window" in news and not self._windows.is_told:
            self._on_leave()
        super()._on_news(news)

    def _on_leave(self) -> None:
        self._window_count += 1
        super()._on_leave()

    def _edit(self, gone: str, text: str) -> None:
        group = self._windows.layout()
        strokes = self._strokes([c for each in text for c in self._chords(each, group)], group)
        if gone:
            self._type(self._strokes([Chord(keys.BACKSPACE)] * len(gone), group))
            self._await_shown(text)
        self._type(strokes)

    def _press(self, chord: Chord) -> None:
        self._type(self._strokes([chord], self._windows.layout()))

    def _chords(self, character: str, group: int) -> list[Chord]:
        chord = Chord(keys.keysym_of(character))
        # Fcitx5 lets the keys of a password through, so its digits would be typed.
        if self._layout.stroke(chord, group) or self.field().is_private:
            return [chord]
        key = fcitx.unicode_key(self._keyboard.bus)
        return [key, *(Chord(ord(digit)) for digit in f"{ord(character):x} ")] if key else [chord]

    def _strokes(self, chords: list[Chord], group: int) -> list[Stroke]:
        strokes = [stroke for chord in chords if (stroke := self._layout.stroke(chord, group))]
        if len(strokes) < len(chords):
            raise Undeliverable("the keyboard layout lacks one of its keys")
        return strokes

    def _type(self, strokes: list[Stroke]) -> None:
        window = self._window_count
        for held, run in groupby(strokes, key=lambda stroke: stroke[:-1]):
            self._hold(held, down=True)
            try:
                for stroke in run:
                    self._windows.read()
                    if self._window_count != window:
                        raise Interrupted(OTHER_WINDOW)
                    for down in (True, False):
                        self._keyboard.send(stroke[-1], down)
            finally:
                self._hold(held, down=False)

    def _hold(self, codes: Stroke, down: bool) -> None:
        if codes:
            self._await_keys()
            for code in codes:
                self._keyboard.send(code, down)
            self._await_keys()

    def _await_keys(self) -> None:
        """KWin sends keys through the input method, and a change of Shift may overtake them."""
        for step in (self._keyboard.flush, lambda: fcitx.catch_up(self._keyboard.bus)):
            step()
            self._wire.round_trip()
