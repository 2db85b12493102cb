"""Ink in, words out: the daemon reads as `recognize` does, however the ink arrives."""

import itertools
import json
import random
from dataclasses import replace

import msgpack
import numpy as np
import pytest
import zmq

from pend.apps.playback import play
from pend.core.ink import MS, Ink
from pend.formats.files import write_ink
from pend.motor.traces import MOST_TRACE_SAMPLES
from tests.support.daemon import events_until, next_event, rows_of, words_of


def read(recognizer, ink):
    return [word.text for word in recognizer.recognize(ink).words]


def texts(events):
    return [word["text"] for word in words_of(events)]


def untimed(ink):
    return replace(ink, traces=[trace * [1, 1, np.nan, 1] for trace in ink.traces])


@pytest.mark.parametrize("largest", [1, 7, 300, 100_000])
def test_any_chunking_gives_the_words_of_recognize(daemon, recognizer, pieces, largest):
    client = daemon.client("text", "preview")
    sizes = random.Random(largest)
    for ink in pieces[:1] if largest == 1 else [*pieces[:3], untimed(pieces[3])]:
        rows = iter(rows_of(ink))
        while chunk := list(itertools.islice(rows, sizes.randint(1, largest))):
            client.request("ink", source="chunks", samples=chunk, patience=60)
        last = client.request("ink", source="chunks", end=True)["text_seq"]
        assert texts(events_until(client, last)) == read(recognizer, ink)


@pytest.mark.parametrize("speed", [0, 0.05, 0.5, 1, 30])
@pytest.mark.parametrize("timed", [True, False])
def test_any_replay_speed_gives_the_words_of_recognize(daemon, recognizer, pieces, speed, timed):
    """What is sent at each speed, without the waits in between."""
    ink = Ink(pieces[4].traces[:6]) if speed == 0.05 else pieces[4]
    ink = ink if timed else untimed(ink)
    client = daemon.client("text")
    last = play(client, ink, "paced", speed, wait=lambda _: None)["text_seq"]
    assert texts(events_until(client, last)) == read(recognizer, ink)


def test_a_plain_subscriber_that_has_just_connected_gets_every_word_of_a_replay(
    daemon, recognizer, pieces, tmp_path
):
    write_ink(tmp_path / "ink.jsonl", pieces[:3])
    subscriber = daemon.socket(zmq.SUB, "text")
    before = daemon.request("status")
    replay = daemon.run("replay", tmp_path / "ink.jsonl", "--speed", "0")
    assert (replay.returncode, replay.stdout, replay.stderr) == (0, "", "")
    seqs = range(before["text_seq"] + 1, daemon.request("status")["text_seq"] + 1)
    messages = [subscriber.recv_multipart() for _ in seqs]
    assert {topic for topic, _ in messages} == {b"text"}
    events = [msgpack.unpackb(body) for _, body in messages]
    assert [event["seq"] for event in events] == list(seqs)
    assert {(e["v"], e["session"], e["target"]) for e in events} == {(1, before["session"], None)}
    assert len({event["id"] for event in events}) == len(events)
    text = "".join(" " * word["space_before"] + word["text"] for word in words_of(events))
    assert text == " ".join(" ".join(recognizer.recognize(ink).text.split()) for ink in pieces[:3])


def test_words_come_while_the_writing_goes_on(daemon, phrase):
    client = daemon.client("text")
    before = client.request("status")["text_seq"]
    answer = client.request("ink", source="live", samples=rows_of(phrase), patience=60)
    assert answer["text_seq"] >= before + 2
    client.request("ink", source="live", end=True)


@pytest.mark.parametrize("timed", [True, False])
def test_silence_publishes_and_later_ink_still_joins_the_word(daemon, recognizer, word, timed):
    ink = word if timed else untimed(word)
    stem = max(ink.traces, key=len)
    half = len(stem) // 2
    ink = Ink([stem[:half], stem[half:] + np.array([0, 0, 100, 0])])
    client = daemon.client("text")
    client.request("ink", source="slow", samples=rows_of(Ink(ink.traces[:1])))
    first = next_event(client, type="word")
    last = client.request("ink", source="slow", samples=rows_of(Ink(ink.traces[1:])), end=True)
    later = events_until(client, last["text_seq"])
    assert later[0]["replaces"] == [first["id"]]
    assert texts([first, *later]) == read(recognizer, ink)


def test_the_first_word_of_a_later_piece_has_a_space_unless_the_context_ends_in_one(daemon, word):
    client = daemon.client("text")

    def spaced():
        return words_of(events_until(client, daemon.play(word)["text_seq"]))[0]["space_before"]

    assert [spaced(), spaced()] == [False, True]
    client.request("context", text="she said ")
    assert [spaced(), spaced()] == [False, True]
    client.request("context", text="she said")
    assert spaced()


def test_a_context_does_not_cut_the_trace_that_has_just_begun(daemon, recognizer, word):
    client, rows = daemon.client("text", "preview"), rows_of(word)
    for part in (rows[:4], rows[4:8]):
        client.request("ink", source="pen", samples=part, patience=30)
        client.request("context", text="")
    last = client.request("ink", source="pen", samples=rows[8:], end=True)["text_seq"]
    (found,) = words_of(events_until(client, last))
    assert [found["text"]] == read(recognizer, word)
    assert len(found["traces"]) == len(word.traces)


def test_previews_and_ink_go_out_only_while_somebody_subscribes(daemon, word):
    def watch():
        client = daemon.client("text", "preview", "ink")
        events = events_until(client, daemon.play(word, source="seen")["text_seq"])
        return client, {
            kind: [event for event in events if event["type"] == kind]
            for kind in ("preview", "ink", "word")
        }

    client, first = watch()
    assert [row for event in first["ink"] for row in event["samples"]] == rows_of(word)
    assert first["preview"][-1].keys() == first["word"][-1].keys() - {"id"}
    assert {event["source"] for events in first.values() for event in events} == {"seen"}

    client._events.unsubscribe("preview")
    client._events.unsubscribe("ink")
    client.drain()
    barrier = client.request("status")["text_seq"]
    client._topics.add("status")
    client._events.subscribe("status")
    next_event(client, type="status", text_seq=barrier)
    daemon.play(word)
    _, second = watch()
    for kind in ("preview", "ink"):
        assert second[kind][0]["seq"] == first[kind][-1]["seq"] + 1


def test_untimed_ink_stays_untimed(daemon, word):
    client = daemon.client("text", "ink")
    events = events_until(client, play(client, untimed(word), "bare", 50)["text_seq"])
    assert {row[MS] for e in events if e["type"] == "ink" for row in e["samples"]} == {None}


def test_the_language_is_chosen_by_the_protocol(daemon, recognizer, word):
    client = daemon.client("text")
    try:
        assert client.request("language", language="nl")["language"] == "nl"
        read_live = words_of(events_until(client, daemon.play(word)["text_seq"]))[-1]
        dutch, english = (
            recognizer.with_language(name).recognize(word).words[-1].as_map()["alternatives"]
            for name in ("nl", "en")
        )
        assert read_live["alternatives"] == dutch != english
        refused = daemon.socket(zmq.REQ)
        refused.send(msgpack.packb({"v": 1, "op": "language", "language": "../klingon"}))
        assert msgpack.unpackb(refused.recv())["error"]["code"] == "failed"
        assert json.loads(daemon.run("status", "--json").stdout)["language"] == "nl"
    finally:
        client.request("language", language="en")


def test_a_sorted_page_is_played_line_by_line_as_recognize_reads_it(daemon, recognizer, word):
    title = [trace * [6, 6, 1, 1] for trace in word.traces]
    note = [trace + np.array([1000, 0, 4000, 0]) for trace in word.traces]
    page = Ink(title + note, extra={"line_starts": [0, len(title)]})
    client = daemon.client("text")
    words = words_of(events_until(client, play(client, page, "page", 0)["text_seq"]))
    assert [each["alternatives"] for each in words] == [
        each.as_map()["alternatives"] for each in recognizer.recognize(page).words
    ]


def test_a_pen_that_lay_on_the_tablet_leaves_nothing_behind(daemon, recognizer, word):
    client = daemon.client("text", "preview")
    resting = [[3.0, 4.0, 5.0 * i - 1e6, 0.5] for i in range(MOST_TRACE_SAMPLES + 1)]
    client.request("ink", source="lying", samples=[*resting, [3, 4, -1e4, 0]], patience=60)
    last = client.request("ink", source="lying", samples=rows_of(word), end=True)["text_seq"]
    assert texts(events_until(client, last)) == read(recognizer, word)
