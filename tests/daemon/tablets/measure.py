"""Character error of real ink through simulated serial tablets and the daemon, and from its file.

python -m tests.daemon.tablets.measure ../shared/data/benchmark/dev-text.jsonl.xz --pieces 20
"""

import argparse
import random
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from itertools import groupby

import numpy as np

from pend import Recognizer, read_ink
from pend.tools.evaluation.distance import edits
from tests.support.daemon import Daemon, wait_for, words_of
from tests.support.tablet_firmware import FIRMWARES, poses_of
from tests.support.tablets import SimulatedTablet

NOISE = 0.002
"""One byte in 500 is damaged, so about one packet a second."""


def error_percent(texts, pieces):
    pairs = [
        (" ".join(a.split()), " ".join(b.text.split())) for a, b in zip(texts, pieces, strict=True)
    ]
    return 100 * sum(edits(*pair) for pair in pairs) / sum(len(label) for _, label in pairs)


def sample_of(path, count):
    return random.Random(0).sample(list(read_ink(path)), count)


def poses_for(tablet, ink):
    """Written with traces about 7 mm tall, if that fits on the tablet."""
    heights = [np.ptp(trace[:, 1]) for trace in ink.traces if len(trace)]
    whole = np.ptp(np.concatenate(ink.traces)[:, 1])
    height_mm = min(7 * whole / max(np.median(heights), whole / 20), 110)
    return poses_of(ink, tablet.firmware.rate_hz, height_mm)


class Desk:
    """A daemon with simulated tablets."""

    def __init__(self, daemon):
        self.daemon = daemon
        self._client = daemon.client("text")
        self._seq = 0

    def wait_ready(self, tablet):
        def ready():
            (source,) = [
                s for s in self.daemon.request("status")["sources"] if s["name"] == tablet.source
            ]
            return (
                tablet.firmware.streaming and source["state"] == "writing" and "setup" not in source
            )

        wait_for(ready)

    def write(self, tablet, ink, speed, pull=False):
        """With `pull`, the tablet loses cable and power in the longest lift, and then returns."""
        poses = poses_for(tablet, ink)
        if pull:
            runs = [
                list(run)
                for _, run in groupby(range(len(poses)), lambda at: not poses[at].pressure)
            ]
            lift = max(
                runs[2:-1:2] or runs[:1], key=lambda run: abs(poses[run[-1]].x - poses[run[0]].x)
            )
            cut = lift[len(lift) // 2]
            tablet.move(poses[:cut], speed)
            tablet.wait_read()
            tablet.unplug()
            tablet.plug()
            self.wait_ready(tablet)
            poses = poses[cut:]
        tablet.move(poses, speed)
        tablet.wait_read()

    def texts(self):
        """What each source has written since the last call. Closes all words."""
        self.daemon.request("context", text="")
        seq = self.daemon.request("status")["text_seq"]
        events = []
        while self._seq < seq:
            events.append(self._client.receive(60))
            self._seq = events[-1]["seq"]
        texts = {}
        for word in words_of(events):
            texts[word["source"]] = (
                texts.get(word["source"], "") + " " * word["space_before"] + word["text"]
            )
        return texts


@contextmanager
def desk_with(tablets):
    with ExitStack() as stack:
        sources = [
            word for tablet in tablets for word in ("--source", stack.enter_context(tablet).source)
        ]
        desk = Desk(stack.enter_context(Daemon(*sources)))
        for tablet in tablets:
            desk.wait_ready(tablet)
        yield desk


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file")
    parser.add_argument("--pieces", type=int, default=20)
    parser.add_argument("--speed", type=float, default=1, help="0 plays without delays")
    args = parser.parse_args()
    pieces = sample_of(args.file, args.pieces)
    print(f"{sum(len(ink.text) for ink in pieces)} characters")
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(2 * len(FIRMWARES)) as hands:
        recognizer = Recognizer(language="en", profile=folder)
        from_file = [recognizer.recognize(ink).text for ink in pieces]
        print(f"{'from the file':28}{error_percent(from_file, pieces):5.1f}%", flush=True)
        cases = [(protocol, rough) for protocol in FIRMWARES for rough in (False, True)]

        def run(case):
            # A daemon each, since the words of one source are the context of another's.
            protocol, rough = case
            tablet = SimulatedTablet(protocol, folder, name=f"{protocol}-{rough}")
            tablet.noise = NOISE * rough
            texts = []
            with desk_with([tablet]) as desk:
                for index, ink in enumerate(pieces):
                    desk.write(tablet, ink, args.speed, pull=rough and index % 4 == 0)
                    texts.append(desk.texts().get(tablet.source, ""))
            return error_percent(texts, pieces)

        for (protocol, rough), error in zip(cases, hands.map(run, cases), strict=True):
            print(f"{protocol + ', noise, pulls' * rough:28}{error:5.1f}%", flush=True)


if __name__ == "__main__":
    main()
