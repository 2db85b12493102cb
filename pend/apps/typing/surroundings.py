"""The text around the cursor, which a program tells late: Firefox only at the next edit."""

from collections import deque
from functools import lru_cache
from typing import NamedTuple

_COMPARED_AFTER = 16
_KEPT_BEFORE = 1000
_MOST_EXPECTED = 500
_MOST_GHOSTS = 16
_MOST_DELETIONS = 4
# What a word processor or a web page changes as it is typed, one character for one.
_TYPOGRAPHY = str.maketrans("\u00a0‘’‚“”„«»–", ' \'\'\'"""""-')


class Around(NamedTuple):
    before: str
    after: str
    selected: bool = False


class _Expected(NamedTuple):
    before: str
    after: str | None
    """None after an edit that was made blind. Then `before` is only what pend typed."""


_ANYTHING = _Expected("", None)


class SurroundingText:
    """Tells the echoes of pend's own edits from the changes that the user made.

    It goes by the text alone: only GTK says what caused a change, and IBus does not pass that on.
    """

    def __init__(self) -> None:
        self._last: Around | None = None
        self._expected = [_ANYTHING]
        """What may still be reported, in order. The last is what stands there in the end."""
        self._ghosts: deque[str] = deque(maxlen=_MOST_GHOSTS)
        self._ghost = ""
        self._may_garble = False
        """There has been pre-edit text since the last report."""
        self._deleted: deque[str] = deque(maxlen=_MOST_DELETIONS)
        """What pend has deleted since the last report that was current."""
        self.missing = 0
        """So many keys of pend's had not taken effect at the last report."""
        self.is_current = False
        """The last report came after all of pend's edits."""

    def before(self) -> str | None:
        """The text before the cursor once the edits under way are done, if that is known."""
        before, after = self._expected[-1]
        return None if after is None else before

    def ends_with(self, text: str) -> bool:
        """Whether the program has shown that `text` stands before the cursor."""
        if not (self.is_current and self._last) or self._last.selected:
            return False
        return _plain(self._expected[-1].before).endswith(_plain(text))

    def counts_bytes_of(self, text: str) -> bool:
        """Whether the program's own report will turn the bytes of `text` into its characters."""
        before = self._last.before[-_KEPT_BEFORE:] if self._last else ""
        return len(before) >= len(text) and (self.is_current or (before + text).isascii())

    def lacks_only(self, keys: int) -> bool:
        """Whether the program has shown all edits but for so many keys."""
        return self.missing <= keys if keys else self.is_current

    def expect_edit(self, gone: str, text: str) -> None:
        """Keys take effect one by one, so each text on the way may be reported."""
        before, after = self._expected[-1]
        before = before[-max(_KEPT_BEFORE, 2 * len(gone)) :]
        steps = [before[:-count] for count in range(1, len(gone) + 1)]
        kept = steps[-1] if steps else before
        steps += [kept + text[:count] for count in range(1, len(text) + 1)]
        self._expect([_Expected(step, after) for step in steps])
        self._ghost = ""  # the text takes its place
        if gone:
            self._deleted.append(gone)

    def expect_key(self) -> None:
        """A key may do anything, so the next change counts as its echo."""
        self._expect([_ANYTHING])

    def learn_outcome(self, before: str) -> None:
        """What the last key has left, as another source has shown sooner."""
        known = [state.after for state in self._expected if state.after is not None]
        if known and self._expected[-1] == _ANYTHING:
            self._expected[-1] = _Expected(before, known[-1])

    def expect_ghost(self, text: str) -> None:
        """Some programs report pre-edit text with the rest."""
        self._ghost, self._may_garble = text, self._may_garble or bool(text)
        if text:
            if text in self._ghosts:
                self._ghosts.remove(text)
            self._ghosts.append(text)

    def forget(self) -> None:
        """What was reported may be out of date."""
        self._last, self._expected = None, [_ANYTHING]
        self.missing, self.is_current, self._ghost = 0, False, ""
        self._deleted.clear()

    def report(self, around: Around) -> bool:
        """Takes a report, and says whether it shows a change by the user."""
        around = self._out_of_ghost(around)
        fits = [self._fit(each, around) for each in self._expected]
        best = max(fits)
        may_garble, self._may_garble = self._may_garble, bool(self._ghost)
        if not best and self._is_mid_deletion(around):
            return False
        if not best and may_garble and self._is_garbled(around):
            self.is_current = False
            return False
        last, self._last = self._last, around
        # A text that is deleted and typed again fits twice.
        first, latest = fits.index(best), len(fits) - 1 - fits[::-1].index(best)
        is_final, is_blind = latest == len(fits) - 1, self._expected[latest].after is None
        is_news = not (last and last.selected == around.selected and self._same(last, around))
        if not is_news and not (best and is_final and not is_blind):
            return False
        if not best or (is_final and is_blind):
            ghosts = self._leftovers() if may_garble else ()
            after = min((around.after.removeprefix(each) for each in ("", *ghosts)), key=len)
            self._expected = [_Expected(around.before, after)]
            self.missing, self.is_current = 0, True
            return not best
        self.missing, self.is_current = len(fits) - 1 - latest, is_final
        del self._expected[: first + (self._expected[first] == _ANYTHING)]
        return False

    def _out_of_ghost(self, around: Around) -> Around:
        """Firefox may put the cursor inside the latest pre-edit text."""
        before, after, selected = around
        ghost = self._ghosts[-1] if self._ghosts and (self._ghost or not self.is_current) else ""
        for cut in range(1, len(ghost)):
            if before.endswith(ghost[:cut]) and after.startswith(ghost[cut:]):
                return Around(before[:-cut], before[-cut:] + after, selected)
        return around

    def _leftovers(self) -> set[str]:
        """Once the first words of pre-edit text are committed, Firefox still reports the others."""
        return {g[i:] for g in self._ghosts for i in range(len(g)) if i == 0 or g[i] == " "}

    def _is_mid_deletion(self, around: Around) -> bool:
        """Firefox selects what it is to delete, and may report that, or the selection's start."""
        return not self.is_current and any(
            around.selected or around.after.startswith(gone) for gone in self._deleted
        )

    def _is_garbled(self, around: Around) -> bool:
        """Firefox cuts the pre-edit text out of its report by a length that may be out of date.

        That spoils the text near the cursor. If the user did, a later report shows it again.
        """
        reach = max(map(len, self._ghosts))
        near = around.before[-2 * reach - _COMPARED_AFTER :]
        return not around.selected and any(
            after is not None and before[-reach - _COMPARED_AFTER : -reach] in near
            for before, after in self._expected
        )

    def _expect(self, states: list[_Expected]) -> None:
        if self.is_current:
            self._deleted.clear()
        self._expected = [*self._expected, *states][-_MOST_EXPECTED:]
        self.missing, self.is_current = self.missing + len(states), False

    def _fit(self, state: _Expected, around: Around) -> int:
        """0 if the report cannot be of this state, and the higher the surer it is."""
        if state.after is None:
            return _plain(around.before).endswith(_plain(state.before)) * (1 + bool(state.before))
        if around.selected or not self._same_after(state.after, around.after):
            return 0
        if _overlap(around.before, state.before):
            return 4 + (around.before == state.before)
        seen, expected = _plain(around.before), _plain(state.before)
        if _overlap(seen, expected):
            return 3
        without = (seen.removesuffix(_plain(ghost)) for ghost in self._ghosts)
        return int(any(_overlap(text, expected) for text in without))

    def _same(self, one: Around, other: Around) -> bool:
        return one.before == other.before and self._same_after(one.after, other.after)

    def _same_after(self, one: str, other: str) -> bool:
        if one == other:
            return True
        ghosts = ("", *self._leftovers())

        def forms(text: str) -> set[str]:
            return {text.removeprefix(each).strip()[:_COMPARED_AFTER] for each in ghosts}

        return not forms(one).isdisjoint(forms(other))


def _overlap(one: str, other: str) -> bool:
    """Programs report only a paragraph or a window of their text, which slides as it grows."""
    shorter, longer = sorted((one, other), key=len)
    return longer.endswith(shorter) and (bool(shorter) or longer[-1:] in ("", "\n"))


@lru_cache(2 * _MOST_EXPECTED)
def _plain(text: str) -> str:
    return text.translate(_TYPOGRAPHY).lower().replace("ς", "σ")  # which depends on the rest
