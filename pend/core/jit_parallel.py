"""Compiles the kernels that some work needs on several cores, without a list of them.

Which kernel comes next, and with which types, shows only once the one before has run. So the work
is rehearsed with each kernel run as plain Python, while other processes compile it. One that is too
slow for that, or uses vectors, is compiled on the spot. The rehearsal's results are thrown away.
This changes numba's classes, so it is for a process that does nothing else.
"""

import os
import pickle
import signal
import socket
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from importlib import import_module
from typing import Any

import numpy as np
from numba.core import event, serialize
from numba.core.dispatcher import OmittedArg
from numba.core.types.misc import Omitted

from pend.core.jit import Kernel
from pend.core.processes import die_with

_MOST_PROCESSES = 4  # each takes some 300 MB, and compiles numba's own functions again
_INTERPRETER_S = 0.05
_JOB_BYTES = 1 << 16

Report = Callable[[str, float], None]
"""Takes the name of a kernel that is done, and its share of all the code, in any process."""


class _TooSlow(BaseException):
    pass


def report_kernels(report: Report) -> None:
    event.register("numba:compile", _Reporter(report))


def compile_for(work: Callable[[], None]) -> None:
    """Leaves all that `work` calls in the cache. `work` may run twice."""
    processes = min(len(os.sched_getaffinity(0)), _MOST_PROCESSES)
    if processes > 1:
        sender, jobs = socket.socketpair(socket.AF_UNIX, socket.SOCK_SEQPACKET)
        workers = [_fork_worker(sender, jobs) for _ in range(processes - 1)]
        with sender:
            _Rehearsal(sender).run(work)
        _compile_jobs(jobs)
        for worker in workers:
            os.waitpid(worker, 0)
    work()


def _fork_worker(sender: socket.socket, jobs: socket.socket) -> int:
    parent = os.getpid()
    if worker := os.fork():
        return worker
    try:
        die_with(parent)
        sender.close()
        _compile_jobs(jobs)
    finally:
        os._exit(0)


def _compile_jobs(jobs: socket.socket) -> None:
    while job := jobs.recv(_JOB_BYTES):
        with suppress(Exception):  # plain Python gave it types that the real work will not
            module, name, kinds = pickle.loads(job)
            getattr(import_module(module), name).compile(kinds)


class _Rehearsal:
    def __init__(self, jobs: socket.socket) -> None:
        self._jobs = jobs
        self._sent: set[tuple[Kernel, tuple[Any, ...]]] = set()
        self._interpreting = False

    def run(self, work: Callable[[], None]) -> None:
        signal.signal(signal.SIGVTALRM, self._interrupt)
        # numba calls this when it has no code for some arguments, and then calls what it returns.
        Kernel._compile_for_args = lambda kernel, *_: partial(self._call, kernel)
        try:
            with warnings.catch_warnings(action="ignore"), suppress(Exception):
                work()
        finally:
            del Kernel._compile_for_args

    def _call(self, kernel: Kernel, *args: Any) -> Any:
        values = [arg.value if isinstance(arg, OmittedArg) else arg for arg in args]
        if self._interpreting:
            return kernel.py_func(*values)
        kinds = tuple(
            Omitted(arg.value) if isinstance(arg, OmittedArg) else kernel.typeof_pyval(arg)
            for arg in args
        )
        if not kernel.is_cached(kinds):
            before = [(array, array.copy()) for array in _writable_arrays(args)]
            try:
                result = self._interpret(kernel, values)
            except (_TooSlow, Exception):
                for array, content in before:
                    array[...] = content
            else:
                self._send(kernel, kinds)
                return result
        return kernel.compile(kinds)(*args)

    def _interpret(self, kernel: Kernel, values: list[Any]) -> Any:
        self._interpreting = True
        try:
            signal.setitimer(signal.ITIMER_VIRTUAL, _INTERPRETER_S)
            return kernel.py_func(*values)
        finally:
            self._interpreting = False
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)

    def _interrupt(self, *_: object) -> None:
        if self._interpreting:
            self._interpreting = False
            raise _TooSlow

    def _send(self, kernel: Kernel, kinds: tuple[Any, ...]) -> None:
        if (kernel, kinds) not in self._sent:
            self._sent.add((kernel, kinds))
            job = kernel.py_func.__module__, kernel.py_func.__name__, kinds
            with suppress(BlockingIOError):  # the second run of the work makes up for it
                self._jobs.send(serialize.dumps(job), socket.MSG_DONTWAIT)


def _writable_arrays(values: tuple[Any, ...]) -> Iterator[np.ndarray[Any, Any]]:
    for value in values:
        if isinstance(value, tuple):
            yield from _writable_arrays(value)
        elif isinstance(value, np.ndarray) and value.flags.writeable:
            yield value


class _Reporter(event.Listener):  # type: ignore[misc]
    def __init__(self, report: Report) -> None:
        self._report = report

    def on_start(self, _: Any) -> None:
        pass

    def on_end(self, compiled: Any) -> None:
        sizes = {each.py_func: len(each.py_func.__code__.co_code) for each in Kernel.defined}
        if (function := compiled.data["dispatcher"].py_func) in sizes:
            name = f"{function.__module__}.{function.__name__}"
            self._report(name, sizes[function] / sum(sizes.values()))
