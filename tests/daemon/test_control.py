"""The operations, and requests that make no sense."""

import msgpack
import pytest
import zmq
from hypothesis import given, settings
from hypothesis import strategies as st

from pend.client import Refused
from pend.core.protocol import MESSAGE_BYTES
from pend.daemon import limits
from tests.support.daemon import events_until, next_event, rows_of, wait_for


def refusal(client, op, **keys):
    with pytest.raises(Refused) as refused:
        client.request(op, **keys)
    return refused.value.code


def ask(socket, *frames):
    socket.send_multipart(frames)
    return msgpack.unpackb(socket.recv_multipart()[-1])


def pack(**keys):
    return msgpack.packb({"v": 1, **keys})


def begin_word(client, word):
    """Leaves a word open, and unpublished for as long as the test takes."""
    return client.request("ink", source="open", samples=rows_of(word), patience=60)["text_seq"]


def test_a_subscription_to_status_is_greeted_with_the_answer_of_the_operation(daemon):
    topic, body = daemon.socket(zmq.SUB, "status").recv_multipart()
    answer = ask(daemon.socket(zmq.REQ), pack(op="status"))
    assert answer.pop("ok") is True
    assert (topic, answer["state"]) == (b"status", "ready")
    assert answer.items() <= msgpack.unpackb(body).items()


def test_pause_publishes_the_open_word_and_drops_what_follows(daemon, word):
    client = daemon.client("text", "status")
    before = begin_word(client, word)
    paused = client.request("pause")
    assert (paused["state"], paused["writing"]) == ("paused", False)
    assert paused["text_seq"] > before
    next_event(client, state="paused")
    dropped = client.request("ink", source="open", samples=rows_of(word), end=True)
    assert (dropped["dropped"], dropped["text_seq"]) == (True, paused["text_seq"])
    read = client.request("ink", samples=rows_of(word), end=True, always=True)
    assert read["text_seq"] > paused["text_seq"]
    assert [client.request("toggle")["state"] for _ in range(2)] == ["ready", "paused"]
    assert client.request("resume")["state"] == "ready"
    assert daemon.play(word)["text_seq"] > read["text_seq"]


def test_since_repeats_what_was_published(daemon, phrase):
    client = daemon.client("text")
    events = events_until(client, daemon.play(phrase)["text_seq"])
    session = client.session
    assert client.request("since", session=session, seq=events[0]["seq"])["events"] == events[1:]
    assert client.request("since", session=session, seq=events[-1]["seq"])["events"] == []
    assert refusal(client, "since", session="earlier", seq=0) == "gap"


def test_the_open_word_goes_to_the_client_that_had_the_focus(daemon, word):
    first, second = daemon.client("text"), daemon.client()
    first.claim("first")
    before = begin_word(first, word)
    first.claim("first")
    assert first.request("status")["text_seq"] == before
    second.claim("second")
    first.release()
    status = first.request("status")
    assert status["target"] == "second"
    assert {event["target"] for event in events_until(first, status["text_seq"])} == {"first"}
    first.request("ink", source="open", end=True)
    events = events_until(first, daemon.play(word)["text_seq"])
    assert {event["target"] for event in events} == {"second"}
    second.release()
    assert first.request("status")["target"] is None


def test_a_claim_ends_with_its_connection_and_with_no_other(daemon):
    earlier, claimant = daemon.socket(zmq.REQ), daemon.socket(zmq.REQ)
    watcher = daemon.client("status")
    ask(earlier, pack(op="claim", client="earlier"))
    ask(claimant, pack(op="claim", client="editor"))
    earlier.close()
    next_event(watcher, target="editor")
    assert [daemon.request("status")["target"] for _ in range(5)] == ["editor"] * 5
    claimant.close()
    wait_for(lambda: watcher.request("status")["target"] is None)


def test_context_closes_the_words_unless_its_sender_lacks_the_focus(daemon, word):
    client = daemon.client()
    before = begin_word(client, word)
    assert client.request("context", text="x", client="in the background")["ignored"]
    assert client.request("status")["text_seq"] == before
    client.request("context", text="x" * 100_000, client=None)
    assert client.request("status")["text_seq"] > before
    client.request("ink", source="open", end=True)


def test_correct_takes_only_a_recent_word_of_this_session(daemon, word):
    client = daemon.client("text")
    event = events_until(client, daemon.play(word)["text_seq"])[-1]
    named = {"session": event["session"], "id": event["id"], "text": "hello"}
    assert refusal(client, "correct", **named | {"session": "earlier"}) == "unknown_word"
    assert refusal(client, "correct", **named | {"id": event["id"] + 1}) == "unknown_word"
    assert refusal(client, "correct", **named | {"text": " "}) == "bad_request"


def test_requests_sent_at_once_are_answered_in_order(daemon, phrase):
    socket = daemon.socket(zmq.DEALER)
    long = pack(op="ink", source="queue", samples=rows_of(phrase))
    requests = [long, pack(op="status"), long, pack(op="ink", source="queue", end=True)]
    for number, body in enumerate([*requests, pack(op="status")]):
        socket.send_multipart([b"%d" % number, b"", body])
    answers = [socket.recv_multipart() for _ in range(5)]
    assert [int(frames[0]) for frames in answers] == list(range(5))
    sources = [msgpack.unpackb(answers[i][-1])["sources"] for i in (1, 4)]
    assert sources == [[{"name": "queue", "state": "writing"}], []]


NAN = float("nan")
NONSENSE = {
    "empty": ([b""], "bad_request"),
    "not msgpack": ([b"\xc1"], "bad_request"),
    "JSON": ([b'{"v": 1, "op": "status"}'], "bad_request"),
    "a list": ([msgpack.packb([1])], "bad_request"),
    "cut off": ([pack(op="status")[:-2]], "bad_request"),
    "two frames": ([pack(op="status")] * 2, "bad_request"),
    "a claimed length": ([b"\xdd\xff\xff\xff\xff"], "bad_request"),
    "a later version": ([pack(v=2, op="status")], "version"),
    "no op": ([pack()], "bad_request"),
    "an unknown op": ([pack(op="fly")], "unknown_op"),
    "short rows": ([pack(op="ink", samples=[[1, 2]])], "bad_request"),
    "text for a number": ([pack(op="ink", samples=[["1", 2, 3, 1]])], "bad_request"),
    "NaN x": ([pack(op="ink", samples=[[NAN, 2, 3, 1]])], "bad_request"),
    "NaN y": ([pack(op="ink", samples=[[1, NAN, 3, 1]])], "bad_request"),
    "NaN pressure": ([pack(op="ink", samples=[[1, 2, 3, NAN]])], "bad_request"),
    "infinite time": ([pack(op="ink", samples=[[1, 2, float("inf"), 1]])], "bad_request"),
    "far away": ([pack(op="ink", samples=[[1e300, 2, 3, 1]])], "bad_request"),
    "half a seq": ([pack(op="since", session="x", seq=0.5)], "bad_request"),
    "a long name": ([pack(op="claim", client="x" * 1000)], "too_large"),
    "many bytes": ([bytes(MESSAGE_BYTES + 1)], "too_large"),
    "many samples": ([pack(op="ink", samples=[[0] * 4] * 100_001)], "too_large"),
    "many lists": ([pack(op="status", x=[[[]] * 1000] * 1000)], "too_large"),
    "deep": ([b"\x81\xa1x" + b"\x91" * 20 + b"\0"], "too_large"),
    "very deep": ([b"\x91" * 100_000], "too_large"),
}


@pytest.mark.parametrize("name", NONSENSE)
def test_nonsense_is_refused_and_changes_nothing(daemon, name):
    frames, code = NONSENSE[name]
    socket = daemon.socket(zmq.REQ)
    before = ask(socket, pack(op="status"))
    answer = ask(socket, *frames)
    assert (answer["ok"], answer["error"]["code"]) == (False, code)
    assert "\n" not in answer["error"]["message"]
    assert ask(socket, pack(op="status")) == before


def test_open_pieces_are_limited(daemon):
    client = daemon.client()
    names = [f"pen {number}" for number in range(limits.CLIENT_SOURCES)]
    for name in names:
        client.request("ink", source=name)
    assert refusal(client, "ink", source="one more") == "busy"
    for name in names:
        client.request("ink", source=name, end=True)
    assert client.request("status")["sources"] == []


scalars = (
    st.none()
    | st.booleans()
    | st.integers(-(2**63), 2**64 - 1)
    | st.floats()
    | st.text(max_size=8)
    | st.binary(max_size=8)
)
values = st.recursive(scalars, lambda v: st.lists(v) | st.dictionaries(st.text(), v), max_leaves=6)
numbers = st.floats(-1e12, 1e12) | st.integers(0, 50)
samples = st.lists(st.tuples(numbers, numbers, st.none() | numbers, st.sampled_from([0, 0.5, 9])))
OPS = ["status", "ink", "ink", "ink", "since", "claim", "release", "context", "correct"]
KEYS = ["source", "samples", "end", "erase", "patience", "session", "seq", "client", "text", "id"]
requests = st.builds(
    lambda op, good, bad: pack(op=op, **good | bad),
    st.sampled_from(OPS),
    st.fixed_dictionaries({"samples": samples, "text": st.text(), "erase": st.booleans()}),
    st.dictionaries(st.sampled_from(KEYS), values, max_size=2),
)
damaged = st.builds(
    lambda body, place, patch: body[: place % len(body)] + patch + body[place % len(body) + 1 :],
    requests,
    st.integers(0, 200),
    st.binary(max_size=3),
)


def test_any_message_is_answered_and_none_causes_a_fault(daemon):
    socket = daemon.socket(zmq.REQ)

    @settings(max_examples=300)
    @given(requests | damaged | st.binary())
    def answered(body):
        answer = ask(socket, body)
        assert answer["ok"] or answer["error"]["code"] != "internal", answer

    try:
        answered()
    finally:
        for source in ask(socket, pack(op="status"))["sources"]:
            ask(socket, pack(op="ink", source=source["name"], end=True))
        socket.close()
        wait_for(lambda: daemon.request("status")["target"] is None)
    assert daemon.request("status")["faults"] == []


def test_a_client_does_not_take_back_a_claim_that_it_lost(daemon):
    with daemon.connect("status") as first, daemon.connect() as second:
        first.claim("first")
        second.claim("second")
        second.release()
        next_event(first, target=None)
        assert first.request("status")["target"] is None
