"""Captures of devices: `pend record --raw`, hid-recorder, evemu, and hex dumps of a serial line."""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import groupby
from pathlib import Path

import numpy as np
from pend_drivers.playback import CaptureError, looks_like_capture, play
from pend_drivers.types import DeviceError, Sample

from pend.core.faults import InkFault
from pend.core.ink import MS, Ink, Trace, add_trace
from pend.core.settings import load_config, tablet_settings
from pend.formats.traces import bounded, trace_of_points


def is_capture(head: str, name: str) -> bool:
    """By how the text opens. Bare hex says too little, so that goes by the name."""
    return looks_like_capture(head) or ".hex" in Path(name.lower()).suffixes


def read_capture(lines: Iterable[tuple[int, str]]) -> Iterator[Ink]:
    """One piece, in millimetres, turned and cropped as the settings say for that tablet."""
    erasers: list[bool] = []
    try:
        found = bounded(_traces(play(lines, partial(tablet_settings, load_config())), erasers))
    except DeviceError as error:
        raise InkFault(str(error), error.line if isinstance(error, CaptureError) else 1) from None
    start = found[0][0, MS] if found else 0.0
    ink = Ink([])
    for trace, eraser in zip(found, erasers, strict=True):
        trace[:, MS] -= start
        np.round(trace, 4, out=trace)
        add_trace(ink, trace, eraser)
    yield ink


def _traces(samples: Iterable[Sample], erasers: list[bool]) -> Iterator[Trace]:
    """Notes in `erasers` for each whether the eraser end made it."""
    for (touching, eraser), run in groupby(samples, key=lambda s: (s.touching, s.eraser)):
        if touching:
            points = np.fromiter(((s.x, s.y, s.ms, s.pressure) for s in run), dtype=(np.float64, 4))
            erasers.append(eraser)
            yield trace_of_points(points)
