"""The text around the cursor as a program reports it to its input method, always a little late."""

from typing import NamedTuple

_COMPARED_AFTER = 16
_MOST_EXPECTED = 64


class Around(NamedTuple):
    before: str
    after: str
    selected: bool = False


class _Echo(NamedTuple):
    """The report that an edit should bring."""

    before: str
    after: str | None
    """None if the edit was made blind. Then `before` is only what pend typed."""

    def matches(self, around: Around) -> bool:
        if self.after is None:
            return around.before.endswith(self.before)
        # Programs report only a window of their text, which slides as the text grows.
        shorter, longer = sorted((self.before, around.before), key=len)
        return (
            longer.endswith(shorter)
            and bool(shorter) == bool(longer)
            and self.after[:_COMPARED_AFTER] == around.after[:_COMPARED_AFTER]
            and not around.selected
        )


class SurroundingText:
    """Tells the echoes of pend's own edits from the changes that the user made."""

    def __init__(self) -> None:
        self.reported: Around | None = None
        self.key_pressed = False
        """pend has pressed a key. That may do anything, so the next change counts as its echo."""
        self._expected: list[_Echo] = []

    @property
    def settled(self) -> bool:
        return not (self._expected or self.key_pressed)

    def before(self) -> str | None:
        """The text before the cursor once the edits under way are done, if that is known."""
        latest = self._latest()
        return None if latest.after is None else latest.before

    def ends_with(self, text: str) -> bool:
        around = self.reported
        return self.settled and bool(
            around and not around.selected and around.before.endswith(text)
        )

    def expect_edit(self, gone: str, text: str) -> None:
        before, after = self._latest()
        kept = before.removesuffix(gone)
        steps = [kept, kept + text] if gone and text else [kept + text]
        self._expected += [_Echo(step, after) for step in steps]
        del self._expected[:-_MOST_EXPECTED]

    def forget(self) -> None:
        """What was reported may be out of date."""
        self.reported, self._expected = None, []

    def report(self, around: Around) -> bool:
        """Takes a report, and says whether it shows a change by the user."""
        previous, self.reported = self.reported, around
        if around == previous:
            return False
        # The same text before one that only ends alike, and of those the latest.
        echoes = [
            (echo.before == around.before, index)
            for index, echo in enumerate(self._expected)
            if echo.matches(around)
        ]
        if echoes:
            del self._expected[: max(echoes)[1] + 1]
            return False
        by_user = not self.key_pressed
        self._expected, self.key_pressed = [], False
        return by_user

    def _latest(self) -> _Echo:
        if self._expected:
            return self._expected[-1]
        return _Echo(*self.reported[:2]) if self.reported else _Echo("", None)
