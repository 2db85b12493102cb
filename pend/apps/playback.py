"""Plays ink into a daemon at the pace of a hand."""

import math
import time
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pend.client import Client
from pend.core.errors import PendError
from pend.core.ink import MS, PRESSURE, Ink, Samples, runs_of
from pend.core.protocol import Message
from pend.pages import in_writing_order

_FRAME_S = 0.016
_TICK_S = 0.05
_LARGEST_CHUNK = 4096
_PATIENCE_S = 30.0
"""The gaps are sent too, so the daemon need not guess at a delay on a busy machine."""

# The pace of ink whose own times say nothing.
_SAMPLE_MS = 10.0
_LIFT_MS = 150.0
_LONGEST_PAUSE_MS = 6000.0


class Chunk(NamedTuple):
    due_s: float
    samples: Samples


def play(
    client: Client,
    ink: Ink,
    source: str,
    speed: float = 1.0,
    wait: Callable[[float], object] = time.sleep,
) -> Message:
    """Plays one piece, and returns the daemon's answer once its last word is published.

    `wait` passes the seconds until the next samples are due.
    """
    ordered = in_writing_order(ink)
    keys = {"source": source, "gestures": ordered.gestures, "patience": _PATIENCE_S}
    try:
        for part in ordered.parts():  # each is read afresh, as by `recognize`
            for erase, run in runs_of(part):
                began = time.monotonic()
                for due_s, samples in chunks(run, speed):
                    wait(max(0.0, began + due_s - time.monotonic()))
                    rows = as_rows(samples)
                    if client.request("ink", samples=rows, erase=erase, **keys)["dropped"]:
                        raise PendError("the daemon is paused and drops the ink; run `pend resume`")
            answer = client.request("ink", source=source, end=True)
    except KeyboardInterrupt:
        client.request("ink", source=source, end=True)
        raise
    return answer


def as_rows(samples: Samples) -> list[list[float | None]]:
    return [[x, y, None if math.isnan(ms) else ms, p] for x, y, ms, p in samples.tolist()]


def chunks(samples: Samples, speed: float) -> Iterator[Chunk]:
    """The samples as they fall due, with lifted ones between traces to move the daemon's clock."""
    if not len(samples):
        return
    due = _pace_ms(samples) / (1000 * speed) if speed else np.zeros(len(samples))
    start = 0
    while start < len(samples):
        stop = min(int(np.searchsorted(due, due[start] + _FRAME_S)), start + _LARGEST_CHUNK)
        stop = max(stop, start + 1)
        yield Chunk(float(due[stop - 1]), samples[start:stop])
        if stop < len(samples):
            yield from _ticks(samples[stop - 1], samples[stop], due[stop - 1], due[stop])
        start = stop


def _ticks(before: Samples, after: Samples, from_s: float, to_s: float) -> Iterator[Chunk]:
    gap_ms = after[MS] - before[MS]
    for count in range(1, math.ceil((to_s - from_s) / _TICK_S)):
        tick = before[np.newaxis].copy()
        tick[0, MS] += min(gap_ms, _LONGEST_PAUSE_MS) * count * _TICK_S / (to_s - from_s)
        # Within a trace, or without times, no sample can be added: none at all says "still here".
        yield Chunk(from_s + count * _TICK_S, tick[: int(before[PRESSURE] == 0 and gap_ms > 0)])


def _pace_ms(samples: Samples) -> NDArray[np.float64]:
    steps = np.diff(samples[:, MS])
    made_up = np.where(samples[:-1, PRESSURE] > 0, _SAMPLE_MS, _LIFT_MS)
    usable = (steps >= 0) & bool((steps > 0).any())
    steps = np.where(usable, np.minimum(steps, _LONGEST_PAUSE_MS), made_up)
    return np.concatenate([[0.0], np.cumsum(steps)])
