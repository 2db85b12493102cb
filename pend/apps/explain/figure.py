"""Lays the panels out as one SVG picture."""

import math
from collections.abc import Sequence

from pend.apps.explain import letter_figure, panels
from pend.apps.explain.drawing import Box, document, element, text
from pend.core.errors import PendError
from pend.core.events import Word
from pend.core.ink import Ink, Trace, mirrored
from pend.engine.recognizer import Recognizer
from pend.readers.explanation import Explanation, Subject
from pend.readers.protocol import Explaining

_WIDTH, _HEIGHT = 1100, 800
_MOST_WORDS, _MOST_LETTERS = 3, 18
_NEIGHBOURS = 2
_LEFT, _WIDE, _RIGHT, _NARROW = 28, 610, 682, 390

_PANELS = (
    (panels.ink, Box(_LEFT, 112, _WIDE, 116), "Ink", "cut into strokes; dotted above the paper"),
    (panels.speed, Box(_LEFT, 270, _WIDE, 56), "Speed", "a stroke ends where the pen slows"),
    (
        panels.from_features,
        Box(_LEFT, 368, _WIDE, 104),
        "Rebuilt from its features",
        "level and upright; circles mark loops",
    ),
    (
        panels.from_prototypes,
        Box(_LEFT, 514, _WIDE, 104),
        "Rebuilt from Kohonen prototypes",
        "the winning cell of each stroke",
    ),
    (
        panels.path_over_map,
        Box(_RIGHT, 112, _NARROW, 360),
        "Path over the map",
        "a cell shows its prototype",
    ),
    (
        panels.lattice,
        Box(_LEFT, 660, _WIDE, 130),
        "Allograph lattice",
        "hypotheses under their strokes; the chosen ones first",
    ),
    (panels.ranked_words, Box(_RIGHT, 514, _NARROW, 270), "Ranked words", ""),
)
_OF_INK = (panels.ink, panels.speed, panels.from_features, panels.from_prototypes)


def figure(explanation: Explanation, right_to_left: bool = False) -> str:
    title = " ".join(subject.alternatives[0].text for subject in explanation.subjects)
    parts = [
        text(panels.shortened(title, 60), _LEFT, 42, font_size=26, font_weight=700),
        text(_summary(explanation), _LEFT, 65, "faint"),
    ]
    for letter, (draw, box, name, note) in zip("abcdefg", _PANELS, strict=True):
        heading = element("tspan", f"{letter}\u2002{name}", look="fill-plain", font_weight=700)
        heading = element(
            "text", f"{heading}\u2002{note}", x=box.left, y=box.top - 12, look="fill-faint"
        )
        drawn = "".join(draw(explanation, box))
        if right_to_left and draw in _OF_INK:  # the reader saw it in a mirror
            drawn = element("g", drawn, transform=f"matrix(-1 0 0 1 {2 * box.left + box.width} 0)")
        parts.append(element("g", heading + drawn, id=draw.__name__))
    return document(f"How pend read “{title}”", _WIDTH, _HEIGHT, "".join(parts))


def opening(words: Sequence[Word]) -> range:
    """The first words of the first line, as many as one figure holds."""
    count = letters = 0
    for word in words[:_MOST_WORDS]:
        letters += len(word.text)
        if count and (letters > _MOST_LETTERS or word.line != words[0].line):
            break
        count += 1
    return range(count)


def figure_of_words(recognizer: Recognizer, ink: Ink, words: Sequence[Word], shown: range) -> str:
    """The figure of some of the words that `recognizer` has read from `ink`."""
    near = [*words[: shown.start][-_NEIGHBOURS:], *words[shown.stop :][:_NEIGHBOURS]]
    around = [Subject.of(word, ink).traces for word in near]
    subjects = [Subject.of(words[i], ink) for i in shown]
    return figure_of(recognizer, subjects, around)


def figure_of(
    recognizer: Recognizer, subjects: Sequence[Subject], around: Sequence[Sequence[Trace]]
) -> str:
    if not isinstance(reader := recognizer.current_reader(), Explaining):
        raise PendError(f"the reader {recognizer.reader_name} explains nothing; use another")
    if right_to_left := recognizer.right_to_left:
        subjects = [each._replace(traces=_mirrored(each.traces)) for each in subjects]
        around = [_mirrored(traces) for traces in around]
    explanation = reader.explain(subjects, around)
    if isinstance(explanation, Explanation):
        return figure(explanation, right_to_left)
    return letter_figure.figure(explanation, recognizer.reader_name, right_to_left)


def _mirrored(traces: Sequence[Trace]) -> list[Trace]:
    return mirrored(Ink(list(traces))).traces


def _summary(explanation: Explanation) -> str:
    lifted = sum(explanation.lifted)
    facts = [
        f"Strokes: {len(explanation.lifted) - lifted} on the paper, {lifted} above it.",
        f"Slant {round(math.degrees(math.atan(explanation.normalization.slant)))}°,",
        f"baseline {round(-math.degrees(explanation.normalization.angle))}°.",
    ]
    if not explanation.timed:
        facts.append("The ink has no times, so its speed is that of the two-thirds power law.")
    return " ".join(facts)
