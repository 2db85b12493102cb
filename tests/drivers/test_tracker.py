"""What happens to samples after any decoder: contact, bounces, placement, silence, buttons."""

from itertools import groupby
from types import SimpleNamespace

import pytest
from pend_drivers import quirks
from pend_drivers.evdev import codes
from pend_drivers.evdev.decoder import Description, EvdevDecoder, Event, Range
from pend_drivers.tracker import Tracker
from pend_drivers.types import LOWER, UPPER, Axis, Identity, Sample, Settings, Surface

from pend.core.settings import Writing
from pend.daemon.tablets.switch import Switch


def tracker_of(has_tip_switch=True, silence_ms=None, **settings):
    surface = Surface(Axis(0, 200, 200), Axis(0, 100, 100))
    decoder = SimpleNamespace(
        surface=surface, has_tip_switch=has_tip_switch, silence_ms=silence_ms, upper_button=None
    )
    return Tracker(decoder, Settings(**settings))


def samples_of(script):
    """One each 8 ms: # writes, e erases, . hovers, _ is away, b and B hover with a button."""
    return [
        Sample(
            8.0 * at,
            10 + at / 10,
            20,
            pressure=0.5 * (sign in "#e*"),
            touching=sign in "#e*",
            buttons={"b": LOWER, "B": UPPER, "*": LOWER}.get(sign, 0),
            near=sign != "_",
            eraser=sign == "e",
        )
        for at, sign in enumerate(script)
    ]


def script_of(tracker, samples):
    clean = [kept for sample in samples for kept in tracker.feed([sample], sample.ms)]
    clean += tracker.finish()
    return "".join("#e"[s.eraser] if s.touching else "_."[s.near] for s in clean)


@pytest.mark.parametrize(
    ("raw", "clean"),
    [
        (".##.##.", ".####._"),
        (".##...##", ".####_"),
        (".##_##", ".####_"),
        (".##.....##", ".##.....##_"),
        ("##ee", "##.ee_"),
        ("___#", "#_"),
    ],
)
def test_a_bounce_does_not_break_a_trace_but_a_lift_does(raw, clean):
    assert script_of(tracker_of(), samples_of(raw)) == clean


def test_a_short_lift_that_lands_elsewhere_is_no_bounce():
    samples = samples_of("##.##")
    samples[3:] = [sample._replace(x=30) for sample in samples[3:]]
    assert script_of(tracker_of(), samples) == "##.##_"


def test_a_lift_is_foreseen_while_it_may_still_be_a_bounce():
    tracker, foreseen = tracker_of(), ""
    for sample in samples_of(".#.#......"):
        tracker.feed([sample], sample.ms)
        foreseen += " ^"[tracker.lifting]
    assert foreseen == "  ^ ^^^^  "


def test_a_lift_is_released_by_time_and_silence_takes_the_pen_away():
    tracker = tracker_of(silence_ms=100)
    assert len(tracker.feed(samples_of("##."), 16)) == 2
    assert tracker.feed([], tracker.deadline - 1) == []
    assert [(s.touching, s.near) for s in tracker.feed([], tracker.deadline)] == [(False, True)]
    assert tracker.deadline == 116
    assert [s.near for s in tracker.feed([], 116)] == [False]
    assert tracker.deadline is None


@pytest.mark.parametrize(
    ("options", "touches"),
    [
        ({"has_tip_switch": False}, [0, 0, 1, 1, 1, 1, 0]),
        ({"threshold": 0.3}, [0, 0, 0, 0, 1, 1, 0]),
    ],
)
def test_pressure_gives_pen_down_with_hysteresis(options, touches):
    tracker = tracker_of(**options)
    pressures = [0, 0.015, 0.03, 0.015, 0.4, 0.2, 0]
    samples = [Sample(8 * at, 10, 10, pressure) for at, pressure in enumerate(pressures)]
    assert [s.touching for s in (tracker.feed(samples, 0) + tracker.finish())[:-1]] == touches


@pytest.mark.parametrize(
    ("rotate", "place"), [(0, (10, 20)), (90, (80, 10)), (180, (190, 80)), (270, (20, 190))]
)
def test_rotation(rotate, place):
    (sample,) = tracker_of(rotate=rotate).feed(samples_of("#"), 0)
    assert (sample.x, sample.y) == place


def test_the_area_is_as_the_writer_sees_it():
    touches = [
        tracker_of(rotate=rotate, area=(0.5, 0.5, 1, 1)).feed(samples_of("#"), 0)[0].touching
        for rotate in (0, 180)
    ]
    assert touches == [False, True]


def test_a_finger_on_the_pens_own_node_is_ignored():
    keys = frozenset([codes.BTN_TOOL_PEN, codes.BTN_TOOL_FINGER, codes.BTN_TOUCH])
    axes = {codes.ABS_X: Range(0, 20000, 100), codes.ABS_Y: Range(0, 10000, 100)}
    decoder = EvdevDecoder(Description(Identity(), keys, axes), Settings())
    touches = []
    for tool in (codes.BTN_TOOL_FINGER, codes.BTN_TOOL_PEN):
        for down in (1, 0):
            frame = [Event(0, codes.EV_KEY, key, down) for key in (tool, codes.BTN_TOUCH)]
            touches += [sample.touching for sample in decoder.feed([*frame, Event(0, 0, 0, 0)])]
    assert touches == [False, False, True, False]


def test_every_quirk_is_well_formed_and_found():
    for entry in quirks._entries():
        identity = Identity(**{key: entry[key] for key in entry.keys() & Identity._fields})
        found = quirks.quirks_of(identity)._asdict()
        assert identity[1:] != (0, 0, 0)
        assert all(found[key] == entry[key] for key in entry.keys() - set(Identity._fields))


def test_the_kernels_wacom_iv_driver_counts_per_inch():
    axes = {codes.ABS_X: Range(0, 15240, 1270), codes.ABS_Y: Range(0, 11430, 1270)}
    description = Description(Identity("Wacom", 0x13, 0x3E), frozenset(), axes)
    assert EvdevDecoder(description, Settings()).surface.x.mm == pytest.approx(304.8)


@pytest.mark.parametrize(
    ("settings", "script", "toggles"),
    [
        ({}, ".bb..bb.", 1),
        ({}, ".b.b.b.b.", 2),
        ({}, ".bb.", 0),
        ({}, ".b*b.b*b.", 0),  # clicks with the tip
        ({}, ".b" + "." * 80 + "b.", 0),
        ({"button": "upper"}, ".b.b.B.B.", 1),
        ({"button": "none"}, ".b.b.", 0),
        ({"mode": "always"}, ".b.b.", 0),
    ],
)
def test_only_a_double_click_in_the_air_toggles(settings, script, toggles):
    switch = Switch(Writing(**settings))
    assert sum(map(switch.feed, samples_of(script))) == toggles


def writing_of(switch, script):
    states = []
    for sample in samples_of(script):
        switch.feed(sample)
        states.append(switch.writing)
    return [(state, len(list(run))) for state, run in groupby(states)]


def test_a_held_button_switches_between_traces_only():
    switch = Switch(Writing(mode="hold"))
    switch.allow(True)
    assert writing_of(switch, ".#**b*##.") == [(False, 4), (True, 4), (False, 1)]


def test_resuming_waits_for_the_end_of_a_drag_and_pausing_for_nothing():
    switch = Switch(Writing())
    writing_of(switch, ".#")
    switch.allow(True)
    assert writing_of(switch, "##.#") == [(False, 2), (True, 2)]
    switch.allow(False)
    assert not switch.writing
