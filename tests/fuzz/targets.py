"""The parsers that pend wrote itself, each with sound inputs to start from.

A target takes bytes and a folder. It returns if the parser gives sane values or one clear line.
"""

import struct
import warnings
from contextlib import closing, suppress
from functools import wraps
from pathlib import Path

import msgpack
import numpy as np
from pend_drivers.evdev import evemu
from pend_drivers.evdev.decoder import Description, Event, Range
from pend_drivers.hid.decoder import HidDecoder
from pend_drivers.serial import PROTOCOLS
from pend_drivers.tracker import Tracker
from pend_drivers.types import DeviceError, Identity, Settings

from pend.core.errors import PendError
from pend.core.ink import Ink
from pend.core.lesson import Lesson
from pend.core.settings import parse_config
from pend.daemon import requests
from pend.formats import captures  # noqa: F401  loaded late otherwise, and so not instrumented
from pend.formats.files import read_ink, write_ink
from pend.formats.word_lists import read_words
from pend.profile import exchange
from pend.profile.salvage import salvage
from pend.profile.store import Profile, SalvagedProfile
from pend.shapes import grammar
from tests.drivers.test_fuzz import SETTINGS, assert_sane
from tests.support import touchpads
from tests.support.ink_files import SAMPLES
from tests.support.tablet_firmware import FIRMWARES, Pose

PEN = bytes.fromhex(
    "050d0902a10185020920a100094209440945093c093215002501750195058102950381030501"
    "0930550d6513350046401f26ff7f7510950181020931468813 8102050d093026ff1f8102c0c0"
)
REPORT = bytes.fromhex("021100100020ff07")
GRAMMAR = Path(__file__).parents[1] / "shapes/letters.grammar"
INK = Ink([np.array([[1.5, 20, 0, 0.5], [3, 40.25, 10, 0.5]])], "é")
XOURNAL = """<?xml version="1.0"?><xournal fileversion="4"><page width="600" height="800">
<background type="solid" color="#ffffffff" style="ruled"/><layer>
<stroke tool="pen" color="#3333ccff" width="1.4 1 2" fill="128" style="dash">1 2 30 40 50 9</stroke>
<stroke tool="eraser" color="white" width="9">1 2 3 4</stroke>
<text font="Sans Bold" size="12" x="9" y="9" color="black">typed</text>
<image left="1" top="2" right="30" bottom="40">AAAA</image></layer></page></xournal>"""
RNOTE = """{"version":"0.9.4","data":{"engine_snapshot":{"document":{"format":{"width":100,
"height":100},"layout":"infinite"},"stroke_components":[{"value":null},{"value":{"brushstroke":
{"path":{"start":{"pos":[1,2],"pressure":0.5},"segments":[{"lineto":{"end":{"pos":[5,6],
"pressure":0.5}}}]}}}},{"value":{"shapestroke":{"shape":{"line":{"start":[1,2],"end":[30,40]}}}}}],
"chrono_components":[{"value":null},{"value":{"t":1,"layer":{"user_layer":0}}}]}}}"""


def one_line(parse):
    @wraps(parse)
    def target(data, folder):
        try:
            with warnings.catch_warnings(action="error"):  # a warning would be a second line
                parse(data, folder)
        except PendError as error:
            assert len(str(error).splitlines()) == 1, str(error)

    return target


def stored(data, folder):
    (folder / "input").write_bytes(data)
    return folder / "input"


@one_line
def ink_file(data, folder):
    for ink in read_ink(stored(data, folder)):
        assert all(np.isfinite(t[:, :2]).all() and t.shape[1] == 4 for t in ink.traces)


def serial(data, _):
    for kind in PROTOCOLS.values():
        decoder = kind(Settings())
        tracker, steps = Tracker(decoder, Settings()), decoder.setup()
        for at in range(0, len(data), 24):
            assert_sane(tracker.feed(decoder.feed(data[at : at + 24], at), at))
            next(steps, None)
        assert_sane(tracker.finish())


def descriptor(data, _):
    with suppress(DeviceError):
        decoder = HidDecoder(data[len(REPORT) :], Identity(), Settings())
        assert_sane(decoder.feed(data[: len(REPORT)].ljust(64, b"\1"), 0))


@one_line
def request(data, _):
    parsed = requests.parse(data)
    assert np.isfinite(parsed.samples()[:, [0, 1, 3]]).all()
    parsed.text("op"), parsed.flag("end"), parsed.number("patience", 60, 0), parsed.integer("id")


@one_line
def settings(data, _):
    parse_config(data.decode(errors="replace"), Path("config.toml"))


@one_line
def rules(data, _):
    grammar.Grammar().extended(data.decode(errors="replace"), "own.grammar")


@one_line
def word_list(data, folder):
    assert all(word.strip() for word in read_words(stored(data, folder)))


@one_line
def profile(data, _):
    with closing(salvage(data).db) as db:
        found = SalvagedProfile(db)
        found.lessons(), found.words(), found.symbols()


@one_line
def export(data, folder):
    exchange.merge(own := Profile(folder / "profile"), stored(data, folder))
    own.lessons(), own.words(), own.symbols()
    own.forget()


def _written(folder, name):
    write_ink(folder / name, [INK])
    return (folder / name).read_bytes()


def _captures(_):
    axes = {axis: Range(*limits) for axis, limits in touchpads.AXES.items()}
    pad = evemu.header(Description(Identity("pad"), touchpads.KEYS, axes))
    for ms, frame in enumerate(touchpads.frames(*touchpads.stroke(steps=2), {})):
        events = [(3 if code < 0x100 else 1, code, value) for code, value in frame]
        pad += [evemu.event_line(Event(90 * ms, *each)) for each in [*events, (0, 0, 0)]]
    return [
        "\n".join(pad),
        "E: 0.1 0001 0140 1\nE: 0.1 0001 014a 1\nE: 0.1 0003 0000 90\nE: 0.1 0000 0000 0\n",
        f"R: {len(PEN)} {PEN.hex(' ')}\nN: pen\nI: 3 28bd 092d\nE: 0.1 8 {REPORT.hex(' ')}\n",
        'S: wacom4\nM: {"x_max": 100, "y_max": 100, "x_lpi": 9, "y_lpi": 9, "name": "W", '
        '"pressure_max": 255, "eraser_button": 4, "y_up": false}\nE: 0.1 e8 4e 10 0c 27 08 24\n',
    ]


def _remarkable(_):
    points = struct.pack("<12f", 1, 2, 0, 0, 2, 0.5, 30, 40, 0, 0, 2, 0.5)
    strokes = b"".join(struct.pack("<II12xI", tool, 0, 2) + points for tool in (2, 6, 8))
    return [b"reMarkable .lines file, version=5".ljust(43) + struct.pack("<II", 1, 3) + strokes]


def _profile(folder):
    own = Profile(folder / "seed")
    own.add([(Lesson(INK, "é"), ["é"])], ["word"])
    return own


def _export(folder):
    """Without its CRCs, as after an edit; no changed line would be read otherwise."""
    exchange.export(_profile(folder), folder / "export")
    return [(folder / "export").read_bytes().replace(b'"crc"', b'"was"')]


def _samples(*names):
    return lambda _: [SAMPLES[name] for name in names]


_INK_REQUEST = {"v": 1, "op": "ink", "samples": [[1, 2.5, None, 0.5]], "end": True, "id": 1}
TARGETS = {
    "inkml": (ink_file, _samples("inkml")),
    "unipen": (ink_file, _samples("unipen")),
    "table": (ink_file, _samples("csv")),
    "json": (ink_file, _samples("rows", "iink", "signature_pad")),
    "xml": (ink_file, lambda folder: [SAMPLES["iam"], _written(folder, "a.svg")]),
    "xournal": (ink_file, lambda _: [XOURNAL]),
    "rnote": (ink_file, lambda _: [RNOTE]),
    "remarkable": (ink_file, _remarkable),
    "capture": (ink_file, _captures),
    "serial": (serial, lambda _: [f().packet(Pose(30, 40, 0.5)) * 4 for f in FIRMWARES.values()]),
    "descriptor": (descriptor, lambda _: [REPORT + PEN]),
    "request": (request, lambda _: [msgpack.packb(_INK_REQUEST)]),
    "settings": (settings, lambda _: [SETTINGS]),
    "grammar": (rules, lambda _: [GRAMMAR.read_text()]),
    "words": (word_list, lambda _: ["2\nhouse/MS\nmouse\n", "# list\nthe 9\nof\t3\n"]),
    "profile": (profile, lambda folder: [_profile(folder).path.read_bytes()]),
    "export": (export, _export),
}


def seeds(name, folder):
    return [each.encode() if isinstance(each, str) else each for each in TARGETS[name][1](folder)]
