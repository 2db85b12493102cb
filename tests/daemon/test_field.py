"""`settled` and `field`, on which a client builds that types into other programs."""

import pytest

from pend.client import Refused
from pend.motor.synthesis import write
from tests.support.daemon import next_event, rows_of, wait_for

FIELD = {"purpose": "url", "app": "firefox", "cursor": [10, 20, 1, 16], "can_delete": True}


def test_a_word_is_settled_by_the_next_one_or_by_a_short_pause(daemon):
    client = daemon.client("text", "settled")
    rows = rows_of(write("we read every word as you go along"))
    x, y, ms, _ = rows[-1]
    keys = {"source": "settling", "patience": 60}
    seq = client.request("ink", samples=[*rows, [x, y, ms + 800, 0]], **keys)["text_seq"]
    waiting, last = set(), {}
    while last.get("seq") != seq:
        event = client.receive(60)
        if event["type"] == "settled":
            waiting -= set(event["ids"])
        else:
            last = event
            waiting -= set(event["replaces"])
            waiting |= set() if event["settled"] else {event["id"]}
    assert waiting == {last["id"]}
    client.request("ink", samples=[[x, y, ms + 1300, 0]], **keys)
    assert next_event(client, type="settled")["ids"] == [last["id"]]
    client.request("ink", end=True, **keys)


@pytest.mark.parametrize("timed", [True, False])
def test_a_silent_pen_settles_its_word_before_it_is_closed(daemon, timed):
    client = daemon.client("text", "settled")
    rows = [[x, y, ms if timed else None, p] for x, y, ms, p in rows_of(write("hand"))]
    client.request("ink", source="silent", samples=rows)
    word = next_event(client, type="word")
    assert not word["settled"]
    assert next_event(client, type="settled")["ids"] == [word["id"]]
    client.request("ink", source="silent", end=True)


def test_the_end_of_a_piece_settles_its_words(daemon):
    client = daemon.client("text")
    daemon.play(write("hello"))
    assert next_event(client, type="word")["settled"]


def test_the_field_shows_until_its_reporter_leaves(daemon):
    with daemon.connect() as typist:
        typist.request("field", **FIELD)
        assert daemon.request("status")["field"] == FIELD
        typist.request("field")
        assert daemon.request("status")["field"] == dict.fromkeys(FIELD) | {"can_delete": False}
    wait_for(lambda: daemon.request("status")["field"] is None)


@pytest.mark.parametrize(
    "keys",
    [{"purpose": "poem"}, {"app": 3}, {"cursor": [1, 2]}, {"cursor": [0, 0, 0, float("nan")]}],
)
def test_a_wrong_field_is_refused(daemon, keys):
    with pytest.raises(Refused, match=f"`{next(iter(keys))}` must be"):
        daemon.request("field", **keys)
