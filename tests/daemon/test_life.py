"""Starting, stopping and starting again, as the daemon's clients see it."""

import contextlib
import signal
import time
from pathlib import Path

import pytest
import zmq

from pend.client import Unreachable
from tests.support.daemon import Daemon, events_until, next_event, rows_of, wait_for, words_of


def test_a_second_daemon_is_refused_and_harms_nothing(daemon):
    second = daemon.run("serve", "--source", "none")
    assert (second.returncode, second.stderr.count("\n")) == (1, 1)
    assert "already running" in second.stderr
    assert daemon.request("status")["state"] == "ready"


@pytest.mark.parametrize(
    ("arguments", "cause"), [(["--source", "quill"], "quill"), (["--tcp", "7395"], "HOST:PORT")]
)
def test_a_bad_start_is_one_line(arguments, cause):
    with contextlib.closing(Daemon()) as daemon:
        start = daemon.run("serve", *arguments)
    assert (start.returncode, start.stderr.count("\n")) == (1, 1)
    assert cause in start.stderr


def test_a_client_follows_the_daemon_through_a_late_start_a_kill_and_a_goodbye(recognizer, word):
    expected = [each.text for each in recognizer.recognize(word).words]

    def texts(events):
        return [each["text"] for each in words_of(events)]

    with contextlib.closing(Daemon()) as daemon:
        client = daemon.client("text", "status")
        client.claim("editor")

        # Ink that comes before the model has loaded waits for it.
        daemon.start(wait=False)
        next_event(client, type="status")
        events = events_until(client, daemon.play(word)["text_seq"])
        assert texts(events) == expected
        assert events[-1]["target"] == "editor"

        daemon.kill()
        next_event(client, state="offline")
        with pytest.raises(Unreachable):
            client.request("pause")
        assert (daemon.root / "run/pend/control").exists()

        # These words are published before the client has subscribed again.
        client._events.unsubscribe("text")
        daemon.start()
        assert daemon.request("status")["state"] == "ready"
        last = daemon.play(word)["text_seq"]
        client._events.subscribe("text")
        client._events.subscribe("status")
        again = events_until(client, last)
        assert texts(again) == expected
        assert again[-1]["session"] != events[-1]["session"]
        assert client.request("status")["target"] == "editor"

        newcomer = daemon.client("text", "status")
        newcomer.request("ink", samples=rows_of(word), patience=60)
        daemon.process.send_signal(signal.SIGTERM)
        assert daemon.process.wait(60) == 0
        farewell = [newcomer.receive(60)]
        while farewell[-1].get("state") != "offline":
            farewell.append(newcomer.receive(60))
        assert texts(farewell) == expected
        assert farewell[-2]["state"] == "stopping"
        assert not list((daemon.root / "run/pend").iterdir())
        assert not any(text in daemon.log for text in expected)


def test_a_client_that_fell_behind_fetches_what_its_socket_dropped(daemon, phrase, word):
    client = daemon.client("text")
    first = client.request("status")["text_seq"] + 1
    client._events.unsubscribe("text")
    client._events.poll(0)
    daemon.play(phrase)
    client._events.subscribe("text")
    client._events.subscribe("status")
    last = daemon.play(word)["text_seq"]
    assert [event["seq"] for event in events_until(client, last)] == list(range(first, last + 1))


def test_an_idle_daemon_never_wakes(daemon, word):
    daemon.socket(zmq.SUB, "")
    daemon.play(word)

    def switches():
        threads = Path(f"/proc/{daemon.process.pid}/task").glob("*/status")
        lines = [line for thread in threads for line in thread.read_text().splitlines()]
        return [line for line in lines if "ctxt_switches" in line]

    def slept():
        before = switches()
        time.sleep(1.5)
        return before and switches() == before

    wait_for(slept, 20)
