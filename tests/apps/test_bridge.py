"""`pend bridge`, and the example subscriber in the docs."""

import contextlib
import json
import subprocess
import sys

from tests.apps.programs import ROOT, running
from tests.support.daemon import PEND, words_of
from tests.support.scripted import text_of

PIPES = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}


@contextlib.contextmanager
def bridge(daemon, *arguments):
    """Gives a function that sends a request, and the messages that come."""
    with running([*PEND, "bridge", *arguments], env=daemon.env, **PIPES) as process:

        def send(**request):
            print(json.dumps(request), file=process.stdin, flush=True)

        yield send, map(json.loads, process.stdout)


def until(messages, **wanted):
    seen = []
    for message in messages:
        seen.append(message)
        if wanted.items() <= message.items():
            return seen
    raise AssertionError(f"the bridge left after {seen}")


def test_words_come_as_published_and_the_claim_ends_with_the_bridge(daemon, sentences):
    with bridge(daemon, "--topics", "text") as (send, messages):
        send(op="claim", client="me", tag=[1])
        reply = next(messages)
        assert (reply["type"], reply["op"], reply["tag"]) == ("reply", "claim", [1])
        words = daemon.write(sentences[0])
        daemon.gesture("end")
        events = until(messages, type="gesture")
        assert words_of(events) == words
        assert {event["target"] for event in events} == {"me"}
    daemon.await_target(None)


def test_each_bad_line_gets_an_answer_and_harms_no_other(daemon):
    lines = [
        b"nonsense",
        b"[1]",
        b'{"op": 3}',
        b"[" * 100_000,
        b'{"op": "context", "text": "\\ud800"}',
        b'{"op": "since", "seq": 99999999999999999999999}',
        b'{"op": "fly", "self": 1}',
        b'{"op": "context", "text": "' + b"x" * (17 << 20) + b'"}',
        b"",
        b'\xef\xbb\xbf{"op": "context", "text": "caf\xe9"}\r',
    ]
    result = daemon.run("bridge", "--topics=", input=b"\n".join(lines), text=False)
    replies = [json.loads(line) for line in result.stdout.splitlines()]
    codes = [reply["ok"] or reply["error"]["code"] for reply in replies]
    assert codes == [*["bad_request"] * 6, "unknown_op", "too_large", True]
    assert (result.returncode, result.stderr) == (0, b"")


def test_without_a_daemon_it_says_so_and_loads_nothing_heavy(late_daemon):
    late_daemon.env["PYTHONPROFILEIMPORTTIME"] = "1"
    result = late_daemon.run("bridge", input='{"op": "status"}')
    greeting, reply = map(json.loads, result.stdout.splitlines())
    assert (greeting["state"], reply["error"]["code"]) == ("offline", "offline")
    imported = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
    assert "zmq" in imported
    assert not imported & {"numba", "numpy", "scipy"}


def test_the_example_subscriber_prints_the_sentence(daemon, sentences):
    command = [sys.executable, ROOT / "docs" / "examples" / "subscriber.py"]
    with running(command, env=daemon.env, **PIPES) as example:
        assert example.stdout.readline() == "(listening)\n"
        words = daemon.write(sentences[1])
        daemon.word("¶", replaces=[daemon.word("wrong")])
        last = next(line for line in example.stdout if "¶" in line)
    assert last == f"{text_of(words)} ¶\n"
