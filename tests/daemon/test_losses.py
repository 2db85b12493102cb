"""Whatever happens to the daemon, its folder or its profile, no event or answer goes unnoticed."""

import contextlib
import os
import shutil
import signal
import sqlite3
from pathlib import Path

import msgpack
import pytest
import zmq

import pend.client
from pend.client import Unreachable
from pend.daemon import limits
from pend.motor.synthesis import write
from pend.profile.store import Profile
from tests.support.daemon import PATIENCE, Daemon, events_until, wait_for, words_of
from tests.support.scripted import ScriptedDaemon


def written(daemon, client, text):
    [word] = words_of(events_until(client, daemon.play(write(text))["text_seq"]))
    return word


def correct(daemon, word, text):
    return daemon.request("correct", session=word["session"], id=word["id"], text=text)


def test_every_request_to_a_killed_daemon_fails_at_once():
    with contextlib.closing(Daemon()) as daemon:
        client = daemon.client()
        client.timeout = 40
        for _ in range(3):
            daemon.start(wait=False)
            wait_for(lambda: not client._surely_absent())
            assert client.request("status")
            daemon.kill()
            for _ in range(4):
                with pytest.raises(Unreachable, match=r"stopped before|no daemon is running"):
                    client.request("status")


@pytest.mark.parametrize("queue", [None, 10])
def test_a_stalled_client_gets_each_event_or_is_told_how_many_it_lost(queue, monkeypatch):
    if queue:  # as when the whole process is stopped, and ZeroMQ's thread with it
        monkeypatch.setattr(pend.client, "_QUEUED_EVENTS", queue)
    total = limits.QUEUED_EVENTS + limits.REMEMBERED_EVENTS + 2500
    with ScriptedDaemon() as daemon:
        client = daemon.client("text")
        for _ in range(total):
            daemon.word("stalled")
        events = events_until(client, total)
    gaps = [event for event in events if event["type"] == "gap"]
    assert len(gaps) == bool(queue)
    seqs = [n for e in events for n in range(e["seq"] - e.get("missed", 1) + 1, e["seq"] + 1)]
    assert seqs == list(range(1, total + 1))


def test_pipelined_requests_are_all_answered_in_order(daemon):
    socket = daemon.socket(zmq.DEALER, sndhwm=0)
    for number in range(5000):
        socket.send_multipart([b"%d" % number, b"", msgpack.packb({"v": 1, "op": "status"})])
    socket.send_multipart([b"last", b"", msgpack.packb({"v": 1, "op": "pause"})])
    wait_for(lambda: daemon.request("status")["state"] == "paused")
    answers = [socket.recv_multipart() for _ in range(5000)]
    assert [int(tag) for tag, *_ in answers] == list(range(5000))
    assert all(msgpack.unpackb(body)["ok"] for *_, body in answers)


@pytest.mark.parametrize("tcp", [False, True])
def test_a_daemon_whose_folder_is_removed_stays_reachable_and_the_only_one(tcp, word):
    with zmq.Context() as context, context.socket(zmq.PULL) as probe:
        port = probe.bind_to_random_port("tcp://127.0.0.1", 20000, 30000)
    with Daemon(*["--tcp", f"127.0.0.1:{port}"] * tcp) as daemon:
        folder, early = daemon.root / "run/pend", daemon.client("text")
        for remove in (lambda: shutil.rmtree(folder, True), (folder / "events").unlink):
            remove()
            wait_for((folder / "events").is_socket)
            late = daemon.client("text")
            last = daemon.play(word)["text_seq"]
            assert events_until(early, last) == events_until(late, last)
        assert "already running" in daemon.run("serve", "--source", "none").stderr
        if tcp:
            stranger = daemon._context.socket(zmq.DEALER)
            refusals = stranger.get_monitor_socket(zmq.EVENT_DISCONNECTED)
            stranger.connect(f"tcp://127.0.0.1:{port}")
            assert refusals.poll(60_000)
            stranger.disable_monitor()
        (daemon.root / "run").rename(daemon.root / "elsewhere")
        shutil.rmtree(daemon.root / "elsewhere")
        assert daemon.process.wait(60) == 1 and "is gone" in daemon.log


def test_a_locked_profile_holds_no_word_up(home):
    profile = Profile()
    with Daemon(root=home) as daemon:
        client = daemon.client("text")
        word = written(daemon, client, "hello")
        profile.add_words(["Zorbel"])
        with contextlib.closing(sqlite3.connect(profile.path, isolation_level=None)) as db:
            db.execute("BEGIN EXCLUSIVE")
            assert written(daemon, client, "hello")["text"] == word["text"]
            # Had the loop waited for the lock, it would have given up with a fault by now.
            assert not daemon.request("status")["faults"]
        assert daemon.request("profile") and not daemon.request("status")["faults"]

        profile.path.write_bytes(profile.path.read_bytes().replace(b"Zorbel", b"Zerbel"))
        written(daemon, client, "hello")
        [fault] = wait_for(lambda: daemon.request("status")["faults"])
        assert "repaired, with nothing lost" in fault["message"] and profile.words() == ["Zorbel"]
        profile.files.copies()[0].unlink()
        assert daemon.request("profile") and not daemon.request("status")["faults"]


def test_a_doubted_correction_adds_no_word_and_fine_tuning_dies_with_the_daemon(home):
    with Daemon(root=home) as daemon:
        client = daemon.client("text")
        answer = correct(daemon, written(daemon, client, "hamlet"), "Xqzwvkjyxqz")
        assert not answer["learnt"] and answer["doubt"]
        assert Profile().words() == [] and len(Profile().lessons()) == 1
        assert correct(daemon, written(daemon, client, "Zorbel"), "Zorbel")["learnt"]
        assert Profile().words() == ["Zorbel"]

        children = Path(f"/proc/{daemon.process.pid}/task/{daemon.process.pid}/children")
        [worker] = wait_for(lambda: children.read_text().split(), PATIENCE)
        # It lowers its priority once it has tied itself to the daemon. Stopped, it cannot finish.
        wait_for(lambda: os.getpriority(os.PRIO_PROCESS, int(worker)) == 19)
        os.kill(int(worker), signal.SIGSTOP)
        daemon.kill()
        state = Path(f"/proc/{worker}/stat")
        wait_for(lambda: not state.exists() or ") Z" in state.read_text())
