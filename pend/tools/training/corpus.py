"""The writers of one split of UNIPEN, with the corpus's known faults taken out."""

import csv
import json
import re
import tarfile
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from tqdm import tqdm

from pend.core.arrays import Floats
from pend.core.errors import PendError
from pend.core.ink import MS, Ink
from pend.formats import unipen
from pend.formats.files import read_ink
from pend.motor.track import Track
from pend.tools.training.script import LATIN

_RELEASE = "train_r01_v07"
_KINDS = {"1a": "letter", "1b": "letter", "1c": "letter", "1d": "letter", "7": "word", "8": "text"}
_WRONGLY_TIMED = {"art", "kai", "not", "pcl"}
# `atu` phrases are one trace; `att` labels put spaces between the tokens of program text.
_UNUSABLE_TEXT = {"atu", "att"}
_SPACED_PUNCTUATION = {"cea", "ceb", "cec", "dar", "sta"}


@dataclass(frozen=True)
class CorpusItem:
    kind: str
    """letter, sign, word or text."""
    writer: str
    text: str
    track: Track
    """Rows of x, y and ms."""


def load_corpus(data: Path, cache: Path, split: str = "train") -> list[CorpusItem]:
    """Reads `data/unipen`, or the copy that an earlier run left in `cache`."""
    if not cache.exists():
        _save(list(_read(data, split)), cache)
    with np.load(cache) as stored:
        points, sizes = stored["points"].astype(np.float64), stored["sizes"]
        labels = json.loads(stored["labels"].tobytes())
    starts = np.concatenate([[0], sizes.cumsum()])
    pieces, first = [], 0
    for kind, writer, text, traces in labels:
        edges = starts[first : first + traces + 1]
        track = Track(points[edges[0] : edges[-1]], edges - edges[0])
        pieces.append(CorpusItem(kind, writer, text, track))
        first += traces
    return pieces


def fingerprint(trace: Floats) -> bytes | None:
    """The same for two copies of a long trace, whatever their units."""
    width = np.ptp(trace[:, 0]) if len(trace) >= 16 else 0
    if width == 0:
        return None
    levels = ((trace[:, 0] - trace[:, 0].min()) * (80 * np.pi / width) + 0.1).astype(np.uint8)
    return levels.tobytes() if len(set(levels.tolist())) >= 12 else None


def _read(data: Path, split: str) -> Iterator[CorpusItem]:
    archive, splits = data / "unipen" / f"{_RELEASE}.tar.xz", data / "unipen" / "splits.tsv"
    if not archive.is_file() or not splits.is_file():
        raise PendError(f"{data}: no unipen/{archive.name} and splits.tsv here; give --data")
    held_out = {
        fingerprint(trace)
        for path in sorted((data / "benchmark").glob("*.jsonl.xz"))
        for ink in (read_ink(path) if split == "train" else ())
        for trace in ink.traces
    } - {None}
    with splits.open(newline="") as table:
        files = [row for row in csv.DictReader(table, delimiter="\t") if row["split"] == split]
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(archive) as packed:
            packed.extractall(folder, filter="data")
        root = Path(folder) / _RELEASE
        for row in tqdm(files, "reading UNIPEN", unit="file", disable=None):
            _, category, donor = row["file"].split("/")[:3]
            if category not in _KINDS or (category == "8" and donor in _UNUSABLE_TEXT):
                continue
            try:
                inks = list(unipen.read(root / row["file"], root / "include"))
            except PendError:
                continue  # three included files are missing from the release
            for ink in inks:
                text = _label(ink, donor)
                if text and held_out.isdisjoint(map(fingerprint, ink.traces)):
                    yield CorpusItem(_KINDS[category], row["writer"], text, _track(ink, donor))


def _label(ink: Ink, donor: str) -> str | None:
    text = " ".join((ink.text or "").split())
    junk = ink.extra["quality"] == "BAD" or (donor == "kai" and "@" in text)
    if junk or not ink.traces or not text.isascii() or not LATIN.can_spell(text):
        return None
    if donor in _SPACED_PUNCTUATION and " " in text:
        if '"' in text:
            return None  # there is no telling which side a quote belongs to
        text = re.sub(r" (?=[.,;:?!)'])|(?<=[(']) ", "", text)
    return text


def _track(ink: Ink, donor: str) -> Track:
    # Some tablets put a stray point at the origin.
    traces = [trace[:, : MS + 1] for trace in ink.traces if trace[:, :MS].any()] or ink.traces
    track = Track.of([trace[:, : MS + 1] for trace in traces])
    track.points[:] -= track.points[0]
    if donor in _WRONGLY_TIMED:
        track.points[:, MS] = np.nan
    return track


def _save(pieces: list[CorpusItem], cache: Path) -> None:
    labels = [[p.kind, p.writer, p.text, len(p.track.starts) - 1] for p in pieces]
    partial = cache.with_suffix(".partial.npz")
    np.savez(
        partial,
        points=np.concatenate([piece.track.points for piece in pieces], dtype=np.float32),
        sizes=np.concatenate([np.diff(piece.track.starts) for piece in pieces]),
        labels=np.frombuffer(json.dumps(labels).encode(), np.uint8),
    )
    partial.replace(cache)
