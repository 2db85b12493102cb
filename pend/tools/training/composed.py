"""Composed ink by `dev` or `test` writers, for what the benchmark lacks.

`python -m pend.tools.training.composed DATA SPLIT FOLDER` writes a file of ink rows for each set.
They hold UNIPEN's ink, so keep them out of the repository.
"""

import sys
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from random import Random
from statistics import median

import numpy as np

from pend.core.arrays import Floats
from pend.core.ink import Ink
from pend.formats.files import write_ink
from pend.readers.network.model import NetworkModel
from pend.text.catalog import load_language
from pend.tools.training.corpus import CorpusItem, load_corpus
from pend.tools.training.crossover import cross
from pend.tools.training.glyphs import Glyph, Writer, collect, zone_of
from pend.tools.training.phrases import Phrases, sentences
from pend.tools.training.script import LATIN
from pend.tools.training.segment import segment_corpus
from pend.tools.training.splice import Splicer

# Every second one is for `dev`, and the others for `test`.
_STRINGS = {
    "address": """
        maria.lopez@uni-bonn.de; jk_1987@posteo.net; www.rijksmuseum.nl; https://kernel.org/doc;
        /var/log/syslog; ~/notes/todo.md; t.okafor@clinic.org; http://10.0.0.2:8080;
        ../img/logo2.png; info@bakerst.co.uk; https://osm.org/?q=lyon; /etc/fstab;
        sam+news@fastmail.fm; ftp.gnu.org/gnu; ~/.ssh/id_rsa; docs.rs/serde; p_huang42@mit.edu;
        /srv/www/index.php; bit.ly/3kq9; ./run_all.sh""",
    "number": """
        3.14159; 1,250.00; 0800-123456; +44 20 7946; 12:45; 2031-07-19; $49.99; 17%; 23/11/2029;
        -40.5; (030) 5518; 90210; 6.02; 1/3; 08:15:30; 100,000; 172.16.0.1; #2048; 4111 1111;
        7+5=12""",
    "code": """
        git log --oneline; cd ../src; grep -rn main .; x = y + 1; make -j4; cat a.txt | wc -l;
        print(total); chmod +x run.sh; if (n > 0) {; tar -xzf data.tgz; a[i] = 0; pip install -e
        .; du -sh *; echo $HOME; ssh -p 22 host; return a/b; mv old new/; for k in keys:; ps aux
        | less; kill -9 731""",
}
_SIGNED = (
    "€20 £5.50 §12 30° 5µm 2½ 3×4 8÷2 ±3 m² cm³ ¥900 ©2024 «oui» ¿Qué? ¡Hola! "
    "søster cœur Straße złoty"
)
_PIECES = 500


def strings(pieces: Sequence[CorpusItem], split: str, mode: str) -> Iterator[Ink]:
    """Each writer's isolated characters in a row, each at about the size that it was written in."""
    random, texts = Random(0), [" ".join(text.split()) for text in _STRINGS[mode].split(";")]
    writers: dict[str, dict[str, list[CorpusItem]]] = defaultdict(lambda: defaultdict(list))
    for piece in pieces:
        if piece.kind == "letter":
            writers[piece.writer][piece.text].append(piece)
    for name, own in sorted(writers.items()):
        heights = [np.ptp(p.track.points[:, 1]) for c in "acemnorsu" for p in own.get(c, ())]
        for text in 3 * texts[split == "test" :: 2] if heights else ():
            if all(character in own for character in text.replace(" ", "")):
                traces, left = [], 0.0
                for character in text:
                    if character == " ":
                        left += random.uniform(0.9, 1.4)
                        continue
                    placed = _placed(random.choice(own[character]), median(heights), left)
                    left = max(trace[:, 0].max() for trace in placed) + random.uniform(0.2, 0.4)
                    traces += placed
                yield _ink(traces, text, name)


def made_up(writers: dict[str, Writer]) -> Iterator[Ink]:
    """Words that no lexicon has, each joined from parts of a writer's real words."""
    random, english = Random(0), load_language("en")
    cursive = sorted(name for name, writer in writers.items() if len(writer.words) >= 60)
    for _ in range(4 * _PIECES):
        words = writers[name := random.choice(cursive)].words
        word = cross(cross(random.choice(words), words, random), words, random)
        if (
            len(word.text) > 3
            and word.text.islower()
            and word.text.isalpha()
            and not english.knows(word.text)
        ):
            yield _ink(word.traces, word.text, name)


def spelt(writers: dict[str, Writer], texts: Sequence[str], phrases: Phrases) -> Iterator[Ink]:
    """Text in a writer's isolated letters, with accents and signs composed as in training."""
    random = Random(0)
    printers = sorted(name for name, writer in writers.items() if len(writer.letters) >= 52)
    everyone: dict[str, list[Glyph]] = defaultdict(list)
    for writer in writers.values():
        for character, glyphs in writer.letters.items():
            everyone[character] += glyphs
    for text in texts:
        splicer = Splicer(writers[name := random.choice(printers)], everyone, phrases, random)
        try:
            track, _ = splicer.from_text(LATIN.spelling(text).split())
        except IndexError:  # a sign that cannot be composed
            continue
        yield _ink(track.traces(), LATIN.composed(text), name)


def _placed(piece: CorpusItem, body: float, left: float) -> list[Floats]:
    # Some writers' characters come from sittings at quite different sizes.
    width, height = np.ptp(piece.track.points[:, :2], axis=0) + 1e-9
    low, high = zone_of(piece.text)
    body = max(body, height / (1.4 * (high - low) + 0.2), width / 2.2)
    body = min(body, height / (0.7 * (high - low))) if piece.text.isalnum() else body
    points = piece.track.points[:, :2] / body
    (start, top), (_, bottom) = points.min(axis=0), points.max(axis=0)
    if low == 0:
        rise = bottom
    else:  # it hangs from the x-line, or floats
        rise = top + 1 if low < 0 and high == 1 else (top + bottom + low + high) / 2
    return [trace / (body, body, 1) + (left - start, -rise, 0) for trace in piece.track.traces()]


def _ink(traces: Sequence[Floats], text: str, writer: str) -> Ink:
    rows, now = [], 0.0
    for trace in traces:
        rows.append(
            np.column_stack(
                [100 * trace[:, :2], trace[:, 2] - trace[0, 2] + now, np.ones(len(trace))]
            )
        )
        now = float(np.nan_to_num(rows[-1][-1, 2])) + 150
    return Ink([row.round(1) for row in rows], text, writer)


def main(data: Path, split: str, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    pieces = load_corpus(data, folder / f"{split}.npz", split)
    lines = segment_corpus(pieces, NetworkModel.shipped(), folder / f"{split}.json")
    writers, phrases = collect(pieces, lines), Phrases(data)
    sets = {mode: strings(pieces, split, mode) for mode in _STRINGS}
    sets |= {"made-up": made_up(writers), "signed": spelt(writers, 12 * _SIGNED.split(), phrases)}
    for language in ("en", "de", "fr"):
        # The sentence models hold out every hundredth line.
        held_out = sentences(data, language)[::100][split == "test" :: 2][:200]
        sets[language] = spelt(writers, [" ".join(line.split()[:7]) for line in held_out], phrases)
    for name, inks in sets.items():
        write_ink(folder / f"{split}-{name}.jsonl", inks)


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2], Path(sys.argv[3]))
