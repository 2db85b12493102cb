"""Reads many pieces in order, on all cores once that is worth it."""

import ctypes
import multiprocessing
import os
import signal
import time
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import NamedTuple

from pend.core.errors import PendError
from pend.core.ink import Ink
from pend.engine.recognizer import Reading, Recognizer

_ALONE_FOR_MS = 500.0  # less work than this is done before other processes could help
_TASK_SAMPLES = 10_000
_SET_PARENT_DEATH_SIGNAL = 1


class Result(NamedTuple):
    ink: Ink
    reading: Reading
    ms: float


_Task = tuple[list[Ink], Future[list[tuple[Reading, float]]]]
_recognizer: Recognizer  # a worker's


def read_all(
    recognizer: Recognizer, pieces: Iterable[Ink], word: bool, jobs: int | None = None
) -> Iterator[Result]:
    """If `pieces` fails part way, the pieces before the fault are still given."""
    jobs = jobs or len(os.sched_getaffinity(0))
    recognizer.warm_up()
    rest, spent = iter(pieces), 0.0
    for ink in rest:
        result = Result(ink, *_timed(recognizer, ink, word))
        yield result
        spent += result.ms
        if jobs > 1 and spent > _ALONE_FOR_MS:
            try:
                yield from _shared_out(recognizer, rest, word, jobs)
            except BrokenProcessPool:
                raise PendError("a worker process was killed; try again with --jobs 1") from None


def _shared_out(
    recognizer: Recognizer, pieces: Iterator[Ink], word: bool, jobs: int
) -> Iterator[Result]:
    # Forked workers begin with the model loaded and the kernels compiled.
    context = multiprocessing.get_context("fork")
    tasks: deque[_Task] = deque()
    with ProcessPoolExecutor(jobs, context, _become_worker, (recognizer,)) as pool:
        waiting: list[Ink] = []
        samples, fault = 0, None
        try:
            for ink in pieces:
                waiting.append(ink)
                samples += sum(map(len, ink.traces)) + 1
                if samples >= _TASK_SAMPLES:
                    tasks.append((waiting, pool.submit(_work, waiting, word)))
                    waiting, samples = [], 0
                if len(tasks) > 2 * jobs:
                    yield from _results(tasks.popleft())
        except (PendError, OSError) as error:
            fault = error
        if waiting:
            tasks.append((waiting, pool.submit(_work, waiting, word)))
        for task in tasks:
            yield from _results(task)
    if fault:
        raise fault


def _results(task: _Task) -> Iterator[Result]:
    pieces, future = task
    return (Result(ink, *each) for ink, each in zip(pieces, future.result(), strict=True))


def _become_worker(recognizer: Recognizer) -> None:
    global _recognizer
    _recognizer = recognizer
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)


def _work(pieces: list[Ink], word: bool) -> list[tuple[Reading, float]]:
    return [_timed(_recognizer, ink, word) for ink in pieces]


def _timed(recognizer: Recognizer, ink: Ink, word: bool) -> tuple[Reading, float]:
    began = time.perf_counter()
    reading = recognizer.recognize(ink, word=word)
    return reading, 1000 * (time.perf_counter() - began)
