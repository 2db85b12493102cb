"""The daemon as its user meets it: a real process, real sockets, and the kernel's own counters."""

import ctypes
import itertools
import os
import statistics
import subprocess
import sys
import tempfile
import time
import tty
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pend.apps.playback import as_rows
from pend.client import Client
from pend.core.errors import PendError
from pend.core.ink import MS, PRESSURE, Ink, Samples, Trace
from pend.daemon.child import child_daemon, private_folders

_SAMPLE_MS = 5.0
_PAUSE_MS = 1000.0
_LIFT_MS = 150.0
_CLOSING_S = 6.0
_SAMPLES_A_FRAME = 3  # as a page sends them, at about 60 frames a second
_COUNTS_A_MM = 500 / 25.4
_TABLET_MM = 300
_PEN_UPS = 500
_SMALL_TRACES, _SHRUNK = 100, 0.12
_READ_S, _PATIENCE_S = 0.12, 5.0  # the daemon reads samples that have waited a tenth of a second
_RUNS = 5
_NO_PEN = ["--source", "none"]


class Measurement(NamedTuple):
    name: str
    value: float
    unit: str


def measure(
    pieces: Sequence[Ink], hours: float = 10, seconds: float = 20, first_start: bool = True
) -> Iterator[Measurement]:
    """`hours` of ink are replayed fast for the memory; CPU use is watched for `seconds`."""
    with private_folders():
        if first_start:
            yield Measurement("first start ever", _first_start_s(), "s")
        with child_daemon(_NO_PEN) as daemon, Client(("text", "preview")) as client:
            yield from _commands()
            yield from _pen_up_to_preview(client, _traces(pieces), "a client's pen-up to preview")
            yield from _pen_up_to_preview(client, _shrinking(pieces), "the same, shrinking")
            yield from _client_writing(daemon.pid, client, pieces, seconds)
            yield from _memory(daemon.pid, client, pieces, hours)
        yield from _tablet(pieces, seconds)
        yield Measurement(
            "start to ready", statistics.median(_start_s() for _ in range(_RUNS)), "s"
        )


def _start_s() -> float:
    began = time.perf_counter()
    with child_daemon(_NO_PEN):
        return time.perf_counter() - began


def _first_start_s() -> float:
    with private_folders(), tempfile.TemporaryDirectory() as empty:
        os.environ.update(NUMBA_CACHE_DIR=empty, XDG_CACHE_HOME=empty)
        return _start_s()


def _commands() -> Iterator[Measurement]:
    for name, arguments in [
        ("--help", ["--help"]),
        ("status", ["status"]),
        ("listen", ["listen", "--topics", "status"]),
    ]:
        times = [_first_line_ms(arguments) for _ in range(_RUNS)]
        yield Measurement(f"`pend {name}`, to its first line", statistics.median(times), "ms")


def _first_line_ms(arguments: list[str]) -> float:
    began = time.perf_counter()
    command = [sys.executable, "-P", "-m", "pend", *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        if not (process.stdout and process.stdout.readline()):
            raise PendError(f"`pend {arguments[0]}` printed nothing; run it to see why")
        elapsed = time.perf_counter() - began
        process.terminate()
    return 1000 * elapsed


def _pen_up_to_preview(
    client: Client, traces: Iterator[Samples], what: str
) -> Iterator[Measurement]:
    """The last frame of each trace is timed. The rest comes before it, as from a hand."""
    delays = []
    for trace in itertools.islice(traces, _PEN_UPS):
        rows = as_rows(trace)
        client.request(
            "ink", source="bench", samples=rows[:-_SAMPLES_A_FRAME], patience=_PATIENCE_S
        )
        time.sleep(_READ_S)
        client.drain()
        began = time.perf_counter()
        client.request(
            "ink", source="bench", samples=rows[-_SAMPLES_A_FRAME:], patience=_PATIENCE_S
        )
        while event := client.receive(0.1):
            if event["type"] == "preview":
                delays.append(1000 * (time.perf_counter() - began))
                break
    client.request("ink", source="bench", end=True)
    yield from _percentiles(what, delays)


def _percentiles(what: str, delays: list[float]) -> Iterator[Measurement]:
    if not delays:
        raise PendError("the ink gave no preview; measure with handwriting")
    for name, share in [("median", 50), ("99th percentile", 99)]:
        yield Measurement(f"{what}, {name}", float(np.percentile(delays, share)), "ms")


def _client_writing(
    pid: int, client: Client, pieces: Sequence[Ink], seconds: float
) -> Iterator[Measurement]:
    frame = []

    def send(row: list[float]) -> None:
        frame.append(row)
        if len(frame) == _SAMPLES_A_FRAME:
            client.request("ink", source="bench", samples=frame)
            frame.clear()

    percent, _ = _while_writing(pid, client, pieces, seconds, send)
    client.request("ink", source="bench", end=True)
    yield Measurement("CPU while a client writes at 200 Hz, with previews", percent, "%")


def _tablet(pieces: Sequence[Ink], seconds: float) -> Iterator[Measurement]:
    """A simulated SummaSketch on a pseudo-terminal: each sample wakes the daemon by itself."""
    tablet, port = os.openpty()
    tty.setraw(port)

    def send(row: list[float]) -> None:
        x, y = (round(mm * _COUNTS_A_MM) for mm in (row[0], _TABLET_MM - row[1]))
        os.write(tablet, bytes([0x98 | (row[PRESSURE] > 0), x & 127, x >> 7, y & 127, y >> 7]))

    source = ["--source", f"serial:summagraphics:{os.ttyname(port)}"]
    try:
        with child_daemon(source) as daemon, Client(("text", "preview")) as client:
            while any("setup" in pen for pen in client.request("status")["sources"]):
                time.sleep(0.1)
            percent, delays = _while_writing(daemon.pid, client, pieces, 3 * seconds, send)
            yield from _percentiles("a tablet's pen-up to preview", delays)
            yield Measurement("CPU while a tablet writes at 200 Hz, with previews", percent, "%")
            send([0, 0, 0, 0])
            yield from _idle(daemon.pid, seconds)
    finally:
        os.close(tablet)
        os.close(port)


def _while_writing(
    pid: int,
    client: Client,
    pieces: Sequence[Ink],
    seconds: float,
    send: Callable[[list[float]], None],
) -> tuple[float, list[float]]:
    """The percent of a core that the daemon takes, and the ms from each pen-up to its preview."""
    began, cpu, events = time.monotonic(), _cpu_s(pid), 0
    touching, lifted_at, delays = False, None, []
    for row in _with_hover(_traces(pieces)):
        if row[MS] > 1000 * seconds:
            break
        while event := client.receive(began + row[MS] / 1000 - time.monotonic()):
            events += 1
            if lifted_at and event["type"] == "preview":
                delays.append(1000 * (time.perf_counter() - lifted_at))
                lifted_at = None
        if touching != (touching := row[PRESSURE] > 0):
            lifted_at = None if touching else time.perf_counter()
        send(row)
    percent = 100 * (_cpu_s(pid) - cpu) / seconds
    if not (events or client.receive(_CLOSING_S)):
        raise PendError("the daemon read nothing of the ink; measure with handwriting")
    return percent, delays


def _idle(pid: int, seconds: float) -> Iterator[Measurement]:
    time.sleep(_CLOSING_S)
    cpu, wakes = _cpu_s(pid), _wakes(pid)
    time.sleep(seconds)
    yield Measurement("CPU while idle", 100 * (_cpu_s(pid) - cpu) / seconds, "%")
    yield Measurement("wake-ups while idle", 60 * (_wakes(pid) - wakes) / seconds, "a minute")


def _memory(pid: int, client: Client, pieces: Sequence[Ink], hours: float) -> Iterator[Measurement]:
    """One piece that never ends, as a tablet's."""
    traces = _traces(pieces)
    for mark in (hours / 10, hours):
        ms = 0.0
        while ms < mark * 3_600_000:
            samples = np.concatenate(list(itertools.islice(traces, 20)))
            client.request("ink", source="bench", samples=as_rows(samples))
            client.drain()
            ms = samples[-1, MS]
        yield Measurement(
            f"resident memory after {mark:g} h of ink", _megabytes(pid, "VmRSS"), "MB"
        )
    yield Measurement("resident memory, peak", _megabytes(pid, "VmHWM"), "MB")


def _traces(pieces: Sequence[Ink]) -> Iterator[Samples]:
    """The pieces over and over, at 200 Hz on one clock; each trace ends with its pen-up."""
    played = [_on_a_tablet([_at_200_hz(t) for t in ink.traces if len(t)]) for ink in pieces]
    if not any(played):
        raise PendError("there is no ink to measure with; give a file of handwriting")
    ms = 0.0
    for traces in itertools.cycle(played):
        for trace in traces:
            yield trace + np.array([0, 0, ms, 0])
            ms += trace[-1, MS] + _LIFT_MS
        ms += _PAUSE_MS


def _shrinking(pieces: Sequence[Ink]) -> Iterator[Samples]:
    """Writing that goes on many times smaller, from where the pen is, and then grows again."""
    traces = _traces(pieces)
    while True:
        yield from (large := list(itertools.islice(traces, _SMALL_TRACES // 8)))
        pen, scale = large[-1][-1] * (1, 1, 0, 0), np.array([_SHRUNK, _SHRUNK, 1, 1])
        yield from (pen + (t - pen) * scale for t in itertools.islice(traces, _SMALL_TRACES))


def _on_a_tablet(traces: list[Samples]) -> list[Samples]:
    """In millimetres, at a size that people write."""
    if not traces:
        return []
    points = np.concatenate(traces)[:, :2]
    width, height = np.ptp(points, axis=0) + 1e-9
    scale = min(250 / width, 15 / height)
    return [
        np.column_stack([(trace[:, :2] - points.min(axis=0)) * scale + 20, trace[:, MS:]])
        for trace in traces
    ]


def _at_200_hz(trace: Trace) -> Samples:
    times = trace[:, MS] - trace[0, MS]
    if not ((np.diff(times) >= 0).all() and times[-1] > 0):
        times = 10.0 * np.arange(len(trace))
    ms = np.arange(0, times[-1] + _SAMPLE_MS, _SAMPLE_MS)
    x, y = (np.interp(ms, times, trace[:, axis]) for axis in (0, 1))
    return Ink([np.column_stack([x, y, ms, np.ones_like(ms)])]).samples()


def _with_hover(traces: Iterator[Samples]) -> Iterator[list[float]]:
    for trace, following in itertools.pairwise(traces):
        yield from trace.tolist()
        steps = int((following[0, MS] - trace[-1, MS]) / _SAMPLE_MS)
        hover = np.linspace(trace[-1], following[0], steps, endpoint=False)[1:]
        hover[:, PRESSURE] = 0
        yield from hover.tolist()


def _cpu_s(pid: int) -> float:
    """Of all threads, and far finer than the ticks in /proc."""
    clock = ctypes.c_int()
    ctypes.CDLL(None).clock_getcpuclockid(pid, ctypes.byref(clock))
    return time.clock_gettime(clock.value)


def _wakes(pid: int) -> int:
    threads = Path(f"/proc/{pid}/task").iterdir()
    return sum(_counter(thread, "voluntary_ctxt_switches") for thread in threads)


def _megabytes(pid: int, name: str) -> float:
    return _counter(Path(f"/proc/{pid}"), name) * 1024 / 1e6


def _counter(process: Path, name: str) -> int:
    lines = (process / "status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(f"{name}:"))
