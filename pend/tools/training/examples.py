"""What the network is shown: real and spliced ink, distorted, through the motor stages."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from random import Random

from pend.motor.distort import distort
from pend.motor.movement import Movement, analyse, smooth
from pend.motor.normalize import WriterState, measure
from pend.motor.track import Track
from pend.tools.training.corpus import CorpusItem
from pend.tools.training.glyphs import Glyph, collect, sized_by_zone
from pend.tools.training.labelled import MOST_STROKES, Labelled, Urn, example_of
from pend.tools.training.phrases import Phrases
from pend.tools.training.script import LATIN
from pend.tools.training.segment import Line
from pend.tools.training.signs import SIGNS
from pend.tools.training.splice import Splicer

_RECOVERED_SHARE = 0.09
_RARE, _RARE_SHARE = frozenset("jkqxz"), 2.5  # words with these letters are drawn more often
_SPLICED_SIZE = 1.15
_SHARES = {"letter": 50, "sign": 7, "made": 5, "word": 26, "text": 15, "words": 16, "letters": 18}
# Lone characters to compose: signs that do not need a size to be known, accents, continental forms.
_LONE = "€€¥¢½÷±©®«»→←ßßßøØŁĐ¿¡äöüéèàçêñåÅÄÖÜÉ117777zZtq"


class FirstExamples:
    """Pieces just as the corpus has them: enough for a network that can align the rest."""

    def __init__(self, pieces: Sequence[CorpusItem]) -> None:
        short = [piece for piece in pieces if len(piece.text) < 25]
        weights = [0.35 if piece.kind == "letter" else 1.0 for piece in short]
        self._pieces = Urn([(piece.writer, piece) for piece in short], weights)

    def __call__(self, random: Random) -> tuple[Movement, str] | None:
        piece = self._pieces.draw(random)
        size = measure(smooth(piece.track), WriterState()).size
        movement = analyse(smooth(distort(piece.track, size, random)[0]), WriterState())
        return (movement, piece.text) if len(movement.features) <= MOST_STROKES else None


class Examples:
    def __init__(
        self,
        pieces: Sequence[CorpusItem],
        lines: Sequence[list[Line]],
        phrases: Phrases,
    ) -> None:
        self._phrases = phrases
        self._writers = writers = collect(pieces, lines)
        self._everyone: dict[str, list[Glyph]] = defaultdict(list)
        for writer in writers.values():
            for character, glyphs in writer.letters.items():
                self._everyone[character] += glyphs

        signs = [piece for piece in pieces if piece.kind == "sign"]
        self._signs = Urn([(piece.text, piece) for piece in signs]) if signs else None
        for piece in signs:
            if piece.text in SIGNS:
                self._everyone[piece.text].append(sized_by_zone(piece))

        def sized(piece: CorpusItem, kind: str) -> bool:
            return piece.writer in writers and kind in writers[piece.writer].size

        letters = [(p.writer, p) for p in pieces if p.kind == "letter" and sized(p, "letter")]
        # An e is common in the corpus because it is in words, which says nothing of a lone one.
        samples = Counter(piece.text for _, piece in letters)
        self._letters = Urn(letters, [samples[piece.text] ** -0.4 for _, piece in letters])
        runs = [
            (piece.writer, (piece, run))
            for piece, found in zip(pieces, lines, strict=True)
            for run in found
            if sized(piece, "word")
        ]
        words = [each for each in runs if len(each[1][1]) == 1]
        # Donors shared their prompts, and the network should not learn those by heart.
        prompts = Counter(run[0].text for _, (_, run) in words)
        labels = [run[0].text for _, (_, run) in words]
        shares = [prompts[t] ** -0.25 * (1 if _RARE.isdisjoint(t) else _RARE_SHARE) for t in labels]
        self._words = Urn(words, shares)
        texts = [each for each in runs if len(each[1][1]) > 1]
        self._texts = Urn(texts, [len(run) for _, (_, run) in texts])
        cursive = [(name, w) for name, w in writers.items() if len(w.words) >= 20]
        self._word_writers = Urn(cursive, [len(w.words) for _, w in cursive])
        printers = [(name, w) for name, w in writers.items() if len(w.letters) >= 40]
        counts = [sum(map(len, w.letters.values())) for _, w in printers]
        self._letter_writers = Urn(printers, counts)

    def __call__(self, random: Random) -> tuple[Movement, str] | None:
        return example_of(self.labelled(random), random, _RECOVERED_SHARE)

    def labelled(self, random: Random) -> Labelled:
        """Ink before its distortion."""
        (kind,) = random.choices(list(_SHARES), list(_SHARES.values()))
        (count,) = random.choices((1, 2, 3, 4, 5), (30, 30, 22, 12, 6))
        if kind == "sign" and self._signs:
            piece = self._signs.draw(random)
            size = measure(smooth(piece.track), WriterState()).size
            return Labelled(piece.track, piece.text, size, 0.0, sized=False)
        if kind in ("letter", "sign"):
            piece = self._letters.draw(random)
            writer = self._writers[piece.writer]
            return Labelled(piece.track, piece.text, writer.size["letter"], writer.slant)
        if kind in ("word", "text"):
            piece, run = (self._words if kind == "word" else self._texts).draw(random)
            first = random.randrange(max(len(run) - count - 1, 0) + 1)
            words, traces = run[first : first + count + 1], piece.track.traces()
            track = Track.of([traces[i] for i in sorted(i for w in words for i in w.traces)])
            writer = self._writers[piece.writer]
            text = " ".join(word.text for word in words)
            return Labelled(track, text, writer.size["word"], writer.slant)
        writer = (self._word_writers if kind == "words" else self._letter_writers).draw(random)
        splicer = Splicer(writer, self._everyone, self._phrases, random)
        if kind == "made":
            text = LATIN.spelling(random.choice(_LONE))
            return Labelled(splicer.lone(text), text, _SPLICED_SIZE, writer.slant)
        track, text = splicer.from_words(count) if kind == "words" else splicer.from_letters(count)
        return Labelled(track, text, _SPLICED_SIZE, writer.slant)
