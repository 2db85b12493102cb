"""Every fault at once. `PEND_SOAK_ROUNDS=100 pytest tests/daemon/test_soak.py` makes it long.

A round is one daemon's life, and ends with `kill -9` in the middle of a piece.
"""

import contextlib
import itertools
import os
import random
import resource
import signal
import sys
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor

import msgpack
import numpy as np
import pytest
import zmq

from pend.client import Refused
from pend.core.ink import Ink
from tests.daemon import fragile
from tests.support.daemon import Daemon, events_until, next_event, rows_of, wait_for, words_of
from tests.support.tablet_firmware import poses_of
from tests.support.tablets import SimulatedTablet

ROUNDS = int(os.environ.get("PEND_SOAK_ROUNDS", "2"))
HOUR_MS = 3_600_000


class Crowd:
    """Fifty subscribers: 10 clients, and of plain sockets 10 that read, 15 stalled, 15 restless."""

    def __init__(self, daemon, chance):
        self._daemon, self._chance = daemon, chance
        self.clients = [daemon.client("text") for _ in range(10)]
        self.plain = [daemon.socket(zmq.SUB, "text", "status") for _ in range(10)]
        self._stalled = [daemon.socket(zmq.SUB, "", rcvhwm=1, rcvbuf=1024) for _ in range(15)]
        self._restless = [daemon.socket(zmq.SUB, "") for _ in range(15)]

    def await_greeting(self, session):
        for socket in self.plain:
            while msgpack.unpackb(socket.recv_multipart()[1])["session"] != session:
                pass

    def stir(self):
        self._restless.pop(0).close()
        topic = self._chance.choice(["", "text", "preview", "ink", "status"])
        self._restless.append(self._daemon.socket(zmq.SUB, topic))

    def texts(self, last):
        """The `text` events up to that one, which must be the same for all who read."""
        received = [events_until(client, last) for client in self.clients]
        for socket in self.plain:
            received.append([])
            while len(received[-1]) < last:
                topic, body = socket.recv_multipart()
                received[-1] += [msgpack.unpackb(body)] * (topic == b"text")
        assert all(events == received[0] for events in received)
        return received[0]


def with_clock_jumps(ink, chance):
    jumps = np.cumsum([chance.choice([0, 0, 0, HOUR_MS, -HOUR_MS]) for _ in ink.traces])
    return Ink([t + np.array([0, 0, jump, 0]) for t, jump in zip(ink.traces, jumps, strict=True)])


def write(daemon, source, ink, seed, end=True):
    chance, rows = random.Random(seed), iter(rows_of(ink))
    with daemon.connect() as client:
        while chunk := list(itertools.islice(rows, chance.randint(1, 60))):
            client.request("ink", source=source, samples=chunk, patience=60)
        client.request("ink", source=source, end=end, patience=60)


def write_on_a_bad_line(daemon, tablet, word):
    """A word whose cable is pulled half-way, garbage, and the word again further right."""

    def is_set_up():
        found = (s for s in daemon.request("status")["sources"] if s["name"] == tablet.source)
        return any(s["state"] == "writing" and "setup" not in s for s in found)

    wait_for(is_set_up)
    poses = poses_of(word, tablet.firmware.rate_hz)
    touching = [i for i, pose in enumerate(poses) if pose.pressure]
    tablet.move(poses[: touching[len(touching) // 2]], speed=1)
    tablet.wait_read()
    tablet.unplug()
    wait_for(lambda: not is_set_up())
    tablet.plug()
    tablet.wait_streaming()
    wait_for(is_set_up)
    tablet.garbage(2000)
    tablet.play(word, at=(150, 40))
    tablet.wait_read()


def assert_once_and_in_order(events):
    assert [event["seq"] for event in events] == list(range(1, len(events) + 1))
    ids = [event["id"] for event in events]
    assert len(set(ids)) == len(ids)
    assert set(Counter(id for e in events for id in e["replaces"]).values()) <= {1}


@pytest.mark.timeout(180 * ROUNDS)
def test_each_word_is_published_once_and_in_order_whatever_goes_wrong(
    recognizer, pieces, word, tmp_path
):
    chance = random.Random(0)
    command = [sys.executable, fragile.__file__]
    with (
        SimulatedTablet("wacom4", tmp_path) as tablet,
        contextlib.closing(Daemon("--source", tablet.source, command=command)) as daemon,
    ):
        crowd = Crowd(daemon, chance)
        sessions, written = set(), set()
        for _ in range(ROUNDS):
            daemon.start()
            session = daemon.request("status")["session"]
            sessions.add(session)
            crowd.await_greeting(session)
            steady, jumping, cut = chance.sample(pieces, 3)
            inks = {"steady": steady, "jumping": with_clock_jumps(jumping, chance)}

            with ThreadPoolExecutor(3) as pool:
                jobs = [pool.submit(write_on_a_bad_line, daemon, tablet, word)]
                jobs += [pool.submit(write, daemon, *ink, chance.random()) for ink in inks.items()]
                for _ in range(15):
                    crowd.stir()
                    daemon.request("ink", source="poison", samples=[[fragile.POISON_X, 0, 0, 1]])
                    daemon.request("ink", source="poison", end=True)
                # To the daemon, the computer has slept; then no file can grow, as on a full disk.
                daemon.process.send_signal(signal.SIGSTOP)
                daemon.process.send_signal(signal.SIGCONT)
                resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (0, 0))
                daemon.request(
                    "ink", source="poison", samples=[[fragile.POISON_X, 0, 0, 1]], end=True
                )
                for job in jobs:
                    job.result()

            watcher = daemon.client("text")
            last = daemon.play(word, source="taught")["text_seq"]
            taught = next_event(watcher, source="taught")
            with pytest.raises(Refused) as refusal:
                watcher.request("correct", session=session, id=taught["id"], text="jello")
            assert refusal.value.code == "failed"
            watcher.close()

            daemon.request("pause")
            daemon.request("resume")
            write(daemon, "cut", Ink(cut.traces[:-1]), chance.random(), end=False)
            status = daemon.request("status")
            events = crowd.texts(max(last, status["text_seq"]))
            daemon.kill()

            assert [(f["name"], f["count"]) for f in status["faults"]] == [("poison", 16)]
            assert {event["session"] for event in events} == {session}
            assert_once_and_in_order(events)
            by_source = defaultdict(list)
            for event in events:
                by_source[event["source"]].append(event)
            for source, ink in inks.items():
                expected = [each.text for each in recognizer.recognize(ink).words]
                assert [each["text"] for each in words_of(by_source[source])] == expected
                written.update(text for text in expected if len(text) > 5)
            before_the_kill = recognizer.pipeline(ids=itertools.count(1)).feed(
                Ink(cut.traces[:-1]).samples()
            )
            assert [e["text"] for e in by_source["cut"]] == [e.text for e in before_the_kill]
            words = words_of(by_source[tablet.source])
            traces = [trace for each in words for trace in each["traces"]]
            assert len(set(traces)) == len(traces)
            assert words[0]["box"][0] < 30, "the word that the cable cut off is lost"
            assert any(145 < each["box"][0] < 160 for each in words), "the tablet stayed dead"

        assert len(sessions) == ROUNDS
        assert "ValueError" in daemon.log
        assert len(daemon.log.splitlines()) < 45 * ROUNDS
        assert not any(secret in daemon.log for secret in {"31337", "3.1337", *written})
