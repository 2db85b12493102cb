"""Which finger writes, and when the pad is the pointer. All events are simulated."""

from itertools import groupby

import pytest
from pend_drivers.evdev import evemu
from pend_drivers.evdev.decoder import Description, Event, Range
from pend_drivers.evdev.touchpad import TouchpadDecoder
from pend_drivers.types import Identity, Settings

from pend.core.settings import Writing
from pend.daemon.tablets.touch_switch import TouchSwitch
from pend.formats.files import read_ink
from tests.support.touchpads import AXES, KEYS, frames, stroke, tap

PAD = Description(Identity("Pad"), frozenset(KEYS), {a: Range(*r) for a, r in AXES.items()})
THUMB, PALM = {0: (60, 75)}, {0: (110, 70, "palm")}


def events_of(*moments, slots=5):
    return [
        Event(8.0 * at, *event)
        for at, frame in enumerate(frames(*moments, slots=slots))
        for event in [*((3 if code < 0x100 else 1, code, n) for code, n in frame), (0, 0, 0)]
    ]


def samples_of(*moments, slots=5):
    return TouchpadDecoder(PAD, Settings()).feed(events_of(*moments, slots=slots))


def traces_of(samples):
    """Each as its first and its last point."""
    runs = [list(run) for down, run in groupby(samples, key=lambda s: s.touching) if down]
    return [[(round(s.x), round(s.y)) for s in (run[0], run[-1])] for run in runs]


@pytest.mark.parametrize(
    ("moments", "traces"),
    [
        ([*stroke(), {}, *stroke(50), {}], [[(20, 40), (30, 40)], [(20, 50), (30, 50)]]),
        (tap(1), [[(20, 30), (20, 30)]]),
        ([*[THUMB] * 100, {}], []),
        ([*[THUMB] * 90, *stroke(slot=1, beside=THUMB), THUMB, {}], [[(20, 40), (30, 40)]]),
        ([PALM, *stroke(slot=1, beside=PALM), PALM, {}], [[(20, 40), (30, 40)]]),
        ([*stroke(), {0: (31, 40), 1: (90, 70)}, {0: (32, 40)}, {}], [[(20, 40), (32, 40)]]),
        ([{0: (20, 40)}, *({0: (20, y), 1: (35, y)} for y in range(40, 70)), {}], []),
        ([{0: (20, 40)}, *({0: (20 + n, 40, "palm")} for n in range(30)), {}], []),
        (tap(2), []),
        (tap(3), []),
    ],
    ids=["two", "dot", "rest", "thumb", "palm", "graze", "scroll", "late palm", "tap 2", "tap 3"],
)
def test_only_a_single_finger_writes(moments, traces):
    samples = samples_of(*moments)
    assert traces_of(samples) == traces
    assert [sample.ms for sample in samples] == sorted(sample.ms for sample in samples)
    assert samples[-1].fingers == 0


def test_dropped_events_end_the_trace():
    events = events_of(*stroke(), *stroke(60), {})
    at = next(i for i, event in enumerate(events) if event.ms >= 8 * 21)
    events.insert(at, Event(8 * 21, 0, 3, 0))
    decoder = TouchpadDecoder(PAD, Settings())
    assert traces_of(decoder.feed(events)) == [[(20, 40), (30, 40)]] and decoder.stale


def test_a_capture_of_a_touchpad_is_an_ink_file(tmp_path):
    lines = [*evemu.header(PAD), *map(evemu.event_line, events_of(*stroke(), {}, *tap(3)))]
    (tmp_path / "pad.txt").write_text("\n".join(lines))
    [trace] = next(read_ink(tmp_path / "pad.txt")).traces
    assert trace[[0, -1], :2].tolist() == [[20, 40], [30, 40]]


SWIPE = [*({n: (20 + 15 * n, y) for n in range(4)} for y in range(20, 50, 2)), {}]
HOLD = [*tap(4)[:4], *[tap(4)[3]] * 80, {}]


@pytest.mark.parametrize("slots", [2, 5])
@pytest.mark.parametrize(
    ("writing", "moments", "toggles"),
    [
        (False, tap(4), 1),
        (False, tap(3), 0),
        (False, SWIPE, 0),
        (False, HOLD, 0),
        (True, tap(3), 1),
        (True, SWIPE, 1),
        (True, tap(2), 0),
        (True, [*stroke(), {}], 0),
    ],
)
def test_four_fingers_start_and_three_or_more_stop(writing, moments, toggles, slots):
    switch = TouchSwitch(Writing())
    switch.allow(writing, 0)
    asked = list(map(switch.feed, samples_of(*moments, slots=slots)))
    assert sum(asked) == asked[-1] == toggles


def test_writing_begins_with_all_fingers_up_and_only_ink_puts_off_the_end():
    switch = TouchSwitch(Writing(idle=2))
    samples = iter(samples_of(*stroke(), {}, *stroke(), *[{0: (30, 40)}] * 100))
    switch.feed(next(samples))
    switch.allow(True, 0)
    states = [(switch.feed(sample), switch.writing)[1] for sample in samples]
    assert [state for state, _ in groupby(states)] == [False, True]
    assert switch.deadline == pytest.approx(8 * 42 + 2000, abs=24)
