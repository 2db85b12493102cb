"""Samples of each letter: real ones, Latin letters of the same shape, and fonts."""

import tarfile
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from pend.core.arrays import Floats
from pend.core.ink import MS
from pend.formats.files import read_ink
from pend.motor.movement import smooth
from pend.motor.resample import RATE_HZ
from pend.motor.track import Track
from pend.scan.order import recover_traces
from pend.text.script import Script
from pend.tools.training.fonts import traced
from pend.tools.training.glyphs import Glyph, Writer, glyph

Hand = dict[str, list[Glyph]]

# Each letter, followed by those of Latin or Greek that people also write in its place.
_SHAPES = {
    "cyrillic": "аa бδ6 вB гΓ дg еe з3 иu кKk лΛ мM нH оo пnπ рp сc тmT уy фφ хx ч4 шω ьb "
    "АA ВB ГΓ ДΔD ЕE З3 КK ЛΛ МM НH ОO ПΠ РP СC ТT УY ФΦ ХX Ч4",
    "greek": "αa ηn κK νv οo ρp τT υu χx ωw ΑA ΒB ΕE ΖZ ΗH ΙI ΚK ΜM ΝN ΟO ΡP ΤT ΥY ΧX",
}
_FONTS = {
    "cyrillic": ("BadScript-Regular", "Caveat-Regular", "PlaypenSans-Thin"),
    "greek": ("Mansalva-Regular", "PlaypenSans-Thin"),
}
# How far below and above the baseline a letter reaches, in body heights, if not from 0 to 1 or 1.8.
_ZONES = {
    "бвδθλ": (0.0, 1.8), "йё": (0.0, 1.6), "друγημρχ": (-0.9, 1.0), "цщς": (-0.4, 1.0),
    "зφψ": (-0.6, 1.1), "фβζξ": (-0.7, 1.6), "ЦЩД": (-0.3, 1.8), "ЙЁ": (0.0, 2.3),
}  # fmt: skip
_GREEK_LOWER = "αβγδεζηθικλμνξοπρστυφχψω"
_OMNIGLOT_TRAIN = 14  # drawers; the others are for measuring


def in_zone(text: str, traces: list[Floats]) -> Glyph:
    """Scales a letter of any size to where it stands on the line."""
    low, high = next(
        (z for group, z in _ZONES.items() if text in group), (0.0, 1.0 if text.islower() else 1.8)
    )
    points = np.concatenate(traces)
    unit = max(np.ptp(points[:, 1]) / (high - low), np.ptp(points[:, 0]) / 2.6, 1e-9)
    foot = points[:, 1].max() + low * unit
    return glyph(text, [(trace - (0, foot, 0)) / (unit, unit, 1) for trace in traces])


def russian_hands(data: Path) -> list[Hand]:
    """Their letters keep the sizes that they were written in. The words are never used."""
    found: dict[str, dict[str, list[list[Floats]]]] = defaultdict(lambda: defaultdict(list))
    for ink in read_ink(data / "scripts/russian/train.jsonl.xz"):
        if ink.text and len(ink.text) == 1:
            found[ink.writer or ""][ink.text].append(_smoothed(ink.traces))
    hands = []
    for letters in found.values():
        plain = [np.concatenate(each)[:, 1] for c in "аежиклмнопстхчшыья" for each in letters[c]]
        foot, unit = np.median([y.max() for y in plain]), np.median([np.ptp(y) for y in plain])
        hands.append({
            text: [glyph(text, [(t - (0, foot, 0)) / (unit, unit, 1) for t in s]) for s in samples]
            for text, samples in letters.items() if samples
        })  # fmt: skip
    return hands


def detexify_greek(data: Path) -> Hand:
    hand: Hand = defaultdict(list)
    for ink in read_ink(data / "scripts/detexify-greek/train.jsonl.xz"):
        hand[ink.text or ""].append(in_zone(ink.text or "", _smoothed(ink.traces)))
    return dict(hand)


def omniglot_greek(data: Path) -> Iterator[tuple[int, str, list[Floats]]]:
    """The drawer, the letter and its traces."""
    with tarfile.open(data / "omniglot/omniglot.tar.xz") as archive:
        for member in archive:
            path = Path(member.name)
            if "strokes/Greek" in member.name and (file := archive.extractfile(member)):
                strokes = file.read().decode().removeprefix("START").split("BREAK")
                rows = ([line.split(",") for line in stroke.split()] for stroke in strokes)
                traces = [np.array(row, float) * (1, -1, 1) for row in rows if row]
                yield int(path.stem[-2:]), _GREEK_LOWER[int(path.parent.name[-2:]) - 1], traces


def omniglot_hands(data: Path) -> list[Hand]:
    hands: dict[int, Hand] = defaultdict(dict)
    for drawer, letter, traces in omniglot_greek(data):
        if drawer <= _OMNIGLOT_TRAIN:
            hands[drawer][letter] = [in_zone(letter, _smoothed(traces))]
    return list(hands.values())


def font_hands(data: Path, script: Script) -> list[Hand]:
    hands = []
    for name in _FONTS[script.name]:
        font, hand = data / "scripts/fonts" / f"{name}.ttf", Hand()
        for letter in filter(str.isalpha, script.characters):
            drawn = (traced(letter, font, pixels, recover_traces) for pixels in (56, 68, 84))
            hand[letter] = [in_zone(letter, _smoothed(traces)) for traces in drawn if traces]
        hands.append(hand)
    return hands


def borrowed(script: Script, letters: Mapping[str, list[Glyph]]) -> Hand:
    """Latin or Greek letters under this script's names, and the digits and signs as they are."""
    hand = {c: letters[c] for c in script.characters if not c.isalpha() and c in letters}
    for group in _SHAPES[script.name].split():
        name, shapes = group[0], group[1:]
        if samples := [each for shape in shapes for each in letters.get(shape, ())[:60]]:
            hand[name] = [in_zone(name, each.traces) for each in samples]
    return hand


def cursive_look_alikes(writer: Writer) -> list[Glyph]:
    """Real Latin words whose every letter is also one of cursive Cyrillic, for their joins."""
    names = str.maketrans("acegmnopuxyk", "аседтпорихук")
    words = (replace(word, text=word.text.translate(names)) for word in writer.words)
    return [word for word in words if not any(map(str.isascii, word.text))]


def _smoothed(traces: list[Floats]) -> list[Floats]:
    points, starts = smooth(Track.of([trace[:, : MS + 1] for trace in traces if len(trace)]))
    return Track(
        np.column_stack([points, np.arange(len(points)) * 1000 / RATE_HZ]), starts
    ).traces()
