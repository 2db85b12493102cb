"""Error rates over a whole set, with case and punctuation counted."""

import statistics
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from pend.core.events import Word
from pend.core.ink import Ink
from pend.engine.recognizer import Reading
from pend.tools.evaluation.distance import edits, pairs

SURE = 0.9
_CONFUSIONS = 12
_COLUMNS = {"cer": "CER", "wer": "WER", "exact": "exact", "top5": "top 5"}


@dataclass
class Share:
    part: int = 0
    whole: int = 0

    def add(self, part: int, whole: int = 1) -> None:
        self.part, self.whole = self.part + part, self.whole + whole

    @property
    def percent(self) -> float | None:
        return round(100 * self.part / self.whole, 2) if self.whole else None


Tally = defaultdict[str, Share]


def _tally() -> Tally:
    return defaultdict(Share)


@dataclass
class Scores:
    is_known: Callable[[str], bool]
    """Whether a word is in the lexicon."""
    overall: Tally = field(default_factory=_tally)
    writers: dict[str, Tally] = field(default_factory=lambda: defaultdict(_tally))
    styles: dict[str, Tally] = field(default_factory=lambda: defaultdict(_tally))
    confusions: Counter[tuple[str, str]] = field(default_factory=Counter)
    ms_a_word: list[float] = field(default_factory=list)

    def add(self, ink: Ink, reading: Reading, ms: float) -> None:
        truth, read = _plain(ink.text or ""), _plain(reading.text)
        labels = truth.split()
        matches = list(_matched(labels, reading.words))
        counts = {
            "cer": (edits(truth, read), len(truth)),
            "wer": (edits(labels, read.split()), len(labels)),
            "exact": (truth == read, 1),
            "top5": (sum(_offered(label, word) for label, word in matches), len(labels)),
        }
        style = str(ink.extra.get("style", "?"))
        for tally in (self.overall, self.writers[ink.writer or "?"], self.styles[style]):
            for name, count in counts.items():
                tally[name].add(*count)
        for label, word in matches:
            right = word is not None and word.text == label
            if word:
                self.overall["sure"].add(word.confidence >= SURE)
                if word.confidence >= SURE:
                    self.overall["sure_right"].add(right)
            if label and label.isalpha() and not self.is_known(label):
                self.overall["unknown_exact"].add(right)
        if truth != read:
            for i, j in pairs(truth, read):
                pair = ("" if i is None else truth[i], "" if j is None else read[j])
                self.confusions[pair] += pair[0] != pair[1]
        self.ms_a_word.append(ms / max(len(labels), 1))

    def as_map(self) -> dict[str, Any]:
        """Rates are percentages."""
        times = sorted(self.ms_a_word)
        worst = (+self.confusions).most_common(_CONFUSIONS)
        return {
            **_row(self.overall),
            "sure": self.overall["sure"].percent,
            "sure_right": self.overall["sure_right"].percent,
            "unknown_words": self.overall["unknown_exact"].whole,
            "unknown_exact": self.overall["unknown_exact"].percent,
            "median_ms": round(statistics.median(times), 2),
            "p95_ms": round(times[int(0.95 * (len(times) - 1))], 2),
            "writers": {name: _row(tally) for name, tally in sorted(self.writers.items())},
            "styles": {name: _row(tally) for name, tally in sorted(self.styles.items())},
            "confusions": [{"written": a, "read": b, "count": n} for (a, b), n in worst],
        }

    def report(self) -> Iterator[str]:
        figures = self.as_map()
        yield f"{'':<16}{'pieces':>8}{'words':>8}" + "".join(f"{n:>9}" for n in _COLUMNS.values())
        yield _line("all", figures)
        for group in ("style", "writer"):
            rows = figures[f"{group}s"]
            if len(rows) > 1:
                yield ""
                yield from (_line(f"{group} {name}", row) for name, row in rows.items())
        yield ""
        yield (
            f"confidence {SURE} or more: {_shown(figures['sure'])} of words, "
            f"{_shown(figures['sure_right'])} of them right"
        )
        yield (
            f"outside the lexicon: {figures['unknown_words']} words, "
            f"{_shown(figures['unknown_exact'])} exact"
        )
        yield f"time a word: median {figures['median_ms']} ms, 95% within {figures['p95_ms']} ms"
        if figures["confusions"]:
            yield "worst confusions (written → read): " + ", ".join(
                f"{each['written']!r} → {each['read']!r} {each['count']}"
                for each in figures["confusions"]
            )


def _plain(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).split())


def _matched(labels: list[str], words: Sequence[Word]) -> Iterator[tuple[str | None, Word | None]]:
    for i, j in pairs(labels, [word.text for word in words]):
        yield None if i is None else labels[i], None if j is None else words[j]


def _offered(label: str | None, word: Word | None) -> bool:
    return word is not None and any(each.text == label for each in word.alternatives[:5])


def _row(tally: Tally) -> dict[str, Any]:
    sizes = {"pieces": tally["exact"].whole, "words": tally["wer"].whole}
    return sizes | {name: tally[name].percent for name in _COLUMNS}


def _line(name: str, row: dict[str, Any]) -> str:
    rates = "".join(f"{_shown(row[column]):>9}" for column in _COLUMNS)
    return f"{name:<16}{row['pieces']:>8}{row['words']:>8}{rates}"


def _shown(percent: float | None) -> str:
    return "-" if percent is None else f"{percent:.1f}%"
