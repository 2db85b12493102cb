"""Writes a page for each piece as its owner saw it, with the words of `extra["words"]` on it."""

import logging
import shutil
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import groupby
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO

import numpy as np
import pikepdf

from pend.core.events import Box
from pend.core.ink import MS, Ink
from pend.formats.page import Item, Page, Polyline, TextBox, box_around, moved_to, typed_blocks
from pend.formats.pdf.canvas import Canvas, Volume
from pend.formats.traces import drawn, pen_width

_log = logging.getLogger(__name__)

_PEN_POINTS = 1.0
_MARGIN = 20  # points
_SMALLEST, _LARGEST = 3, 14400  # points: the pages that PDF allows
_VOLUME_BYTES = 2**21


def write(file: IO[bytes], pieces: Iterable[Ink], name: Path) -> None:
    """Pages go to disk a few at a time, and are joined at the end. What is lost is logged."""
    lost: dict[str, list[int]] = defaultdict(list)
    with TemporaryDirectory(prefix="pend-") as folder:
        parts: list[Path] = []
        volume = Volume()
        for number, ink in enumerate(pieces, 1):
            if volume.size > _VOLUME_BYTES:
                parts.append(_saved(volume, Path(folder, f"{len(parts)}.pdf")))
                volume = Volume()
            for clause in dict.fromkeys(_add_page(volume, ink)):
                lost[clause].append(number)
        parts.append(_saved(volume, Path(folder, f"{len(parts)}.pdf")))
        whole = parts[0]
        if len(parts) > 1:
            # Unlike pikepdf's own copying, qpdf's job leaves the streams on disk until it writes.
            whole = Path(folder, "whole.pdf")
            pages = ["--keep-files-open=n", "--empty", "--pages", *map(str, parts), "--"]
            pikepdf.Job(["qpdf", *pages, str(whole)]).run()
        with whole.open("rb") as joined:
            shutil.copyfileobj(joined, file)
    for clause, numbers in lost.items():
        _log.warning("%s, %s: %s", name, _page_list(numbers), clause)


def _saved(volume: Volume, path: Path) -> Path:
    volume.font.finish()
    volume.pdf.save(path, min_version="1.5", stream_decode_level=pikepdf.StreamDecodeLevel.none)
    for pdf in (volume.pdf, *volume.sources.values()):
        pdf.close()
    return path


def _add_page(volume: Volume, ink: Ink) -> list[str]:
    """Returns what could not be kept."""
    (left, top, right, bottom), scale = _paper(ink)
    size = max((right - left) * scale, _SMALLEST), max((bottom - top) * scale, _SMALLEST)
    canvas = Canvas(volume, size, (scale, 0, 0, scale, -left * scale, -top * scale))
    for item in ink.items if isinstance(ink, Page) else _plain_items(ink, scale):
        canvas.draw(item)
    canvas.finish(ink.extra.get("words", []))
    return [*(ink.lost if isinstance(ink, Page) else ()), *canvas.lost]


def _plain_items(ink: Ink, scale: float) -> list[Item]:
    items: list[Item] = [Polyline(trace[:, :MS], _PEN_POINTS / scale) for trace in drawn(ink)]
    for text, (left, top, _, bottom) in typed_blocks(ink):
        size = min((bottom - top) / (1.3 * len(text.splitlines())), 24 / scale)
        items.append(TextBox(text, moved_to(left, top), size))
    return items


def _paper(ink: Ink) -> tuple[Box, float]:
    """The sheet in the ink's units, and the points in a unit."""
    traces = drawn(ink)
    try:
        scale = 72 / min(max(float(ink.extra["dpi"]), 1.0), 1e6)
        sheet = np.array(ink.extra["paper"], np.float64).reshape(2, 2)
    except (KeyError, OverflowError, TypeError, ValueError):
        scale, sheet = _PEN_POINTS / pen_width(traces), np.zeros((2, 2))
    has_sheet = bool((sheet[1] > sheet[0]).all() and (np.abs(sheet) < 1e15).all())
    if isinstance(ink, Page):
        # Its own program shows nothing beyond the paper either.
        lines = [] if has_sheet else [i.points for i in ink.items if isinstance(i, Polyline)]
    else:
        lines = [trace[:, :MS] for trace in traces]
    points = np.concatenate([sheet if has_sheet else np.empty((0, 2)), *lines])
    left, top, right, bottom = box_around(points) if len(points) else (0, 0, 0, 0)
    margin = 0 if has_sheet else _MARGIN / scale
    box = left - margin, top - margin, right + margin, bottom + margin
    return box, min(scale, _LARGEST / max(box[2] - box[0], box[3] - box[1], 1e-9))


def _page_list(numbers: Sequence[int]) -> str:
    runs = [[n for _, n in run] for _, run in groupby(enumerate(numbers), lambda p: p[1] - p[0])]
    spans = [f"{run[0]}-{run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs]
    return f"page{'s' * (len(numbers) > 1)} {', '.join(spans[:8])}{', …' * (len(spans) > 8)}"
