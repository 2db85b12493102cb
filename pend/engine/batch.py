"""Reads many pieces in order, on all cores once that is worth it."""

import multiprocessing
import os
import signal
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from functools import partial
from itertools import chain, tee
from typing import Any, NamedTuple, TypeVar

from pend.core.errors import PendError
from pend.core.ink import Ink
from pend.core.processes import die_with
from pend.engine.recognizer import Reading, Recognizer
from pend.formats.page import Deferred

_ALONE_FOR_S = 0.5  # less work than this is done before other processes could help
_TASK_SAMPLES = 10_000

_Item = TypeVar("_Item")
_Done = TypeVar("_Done")

_work: Callable[[Any], Any]  # a worker's


class Result(NamedTuple):
    ink: Ink
    reading: Reading
    ms: float


def read_all(
    recognizer: Recognizer, pieces: Iterable[Ink], word: bool, jobs: int | None = None
) -> Iterator[Result]:
    """If `pieces` fails part way, the pieces before the fault are still given."""
    recognizer.warm_up()
    kept, sent = tee(pieces)
    for reading, ms in in_order(partial(timed, recognizer, word), sent, effort_of, jobs):
        yield Result(next(kept), reading, ms)


def timed(recognizer: Recognizer, word: bool, ink: Ink) -> tuple[Reading, float]:
    began = time.perf_counter()
    reading = recognizer.recognize(ink, word=word)
    return reading, 1000 * (time.perf_counter() - began)


def effort_of(piece: Ink | Deferred) -> float:
    """The share of a worker's task that the piece makes."""
    return 1.0 if isinstance(piece, Deferred) else (sum(map(len, piece.traces)) + 1) / _TASK_SAMPLES


def in_order(
    work: Callable[[_Item], _Done],
    items: Iterable[_Item],
    effort: Callable[[_Item], float],
    jobs: int | None = None,
) -> Iterator[_Done]:
    """What `work` makes of each item. Only a few are held at a time, however many there are.

    If `items` fails part way, the results before the fault are still given.
    """
    jobs = jobs or len(os.sched_getaffinity(0))
    rest, spent = iter(items), 0.0
    for item in rest:
        if jobs > 1 and spent > _ALONE_FOR_S:
            try:
                yield from _shared_out(work, chain([item], rest), effort, jobs)
            except BrokenProcessPool:
                raise PendError("a worker process was killed; try again with --jobs 1") from None
            return
        began = time.perf_counter()
        done = work(item)
        spent += time.perf_counter() - began
        yield done


def _shared_out(
    work: Callable[[_Item], _Done],
    items: Iterator[_Item],
    effort: Callable[[_Item], float],
    jobs: int,
) -> Iterator[_Done]:
    # Forked workers begin with the model loaded and the kernels compiled.
    context = multiprocessing.get_context("fork")
    tasks: deque[Future[list[_Done]]] = deque()
    with ProcessPoolExecutor(jobs, context, _become_worker, (work, os.getpid())) as pool:
        waiting: list[_Item] = []
        size, fault = 0.0, None
        try:
            for item in items:
                waiting.append(item)
                if (size := size + effort(item)) >= 1:
                    tasks.append(pool.submit(_do, waiting))
                    waiting, size = [], 0.0
                if len(tasks) > 2 * jobs:
                    yield from tasks.popleft().result()
        except (PendError, OSError) as error:
            fault = error
        if waiting:
            tasks.append(pool.submit(_do, waiting))
        for task in tasks:
            yield from task.result()
    if fault:
        raise fault


def _become_worker(work: Callable[[Any], Any], parent: int) -> None:
    global _work
    _work = work
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    die_with(parent)


def _do(items: list[Any]) -> list[Any]:
    return [_work(item) for item in items]
