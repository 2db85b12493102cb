"""The bounds on memory, requests and the log, tried on the parts that keep them."""

import asyncio
import logging

import msgpack
import numpy as np
import pytest
import zmq
import zmq.asyncio

from pend.core.events import Word
from pend.core.ink import Ink
from pend.daemon import limits
from pend.daemon.control import Control
from pend.daemon.log import Allowance, QuietHandler
from pend.daemon.publisher import Publisher
from pend.daemon.transcript import Transcript

STATUS = msgpack.packb({"v": 1, "op": "status"})


def in_a_loop(test):
    """Runs `async test(context)`."""
    context = zmq.Context()
    try:
        asyncio.run(asyncio.wait_for(test(context), 60))
    finally:
        context.destroy(linger=0)


def connect(context, control, home):
    control.socket.bind(f"ipc://{home}/control")
    awaitable = zmq.asyncio.Context.shadow(context)
    clients = [awaitable.socket(zmq.DEALER) for _ in range(2)]
    for client in clients:
        client.connect(f"ipc://{home}/control")
        asyncio.current_task().add_done_callback(lambda _, client=client: client.close(linger=0))
    return clients


async def code(client):
    return msgpack.unpackb(await client.recv()).get("error", {}).get("code")


def test_a_flood_is_refused_and_others_are_served(home, monkeypatch):
    monkeypatch.setattr(limits, "REQUEST_BURST", 50)
    monkeypatch.setattr(limits, "REQUESTS_A_SECOND", 1e-6)

    async def test(context):
        control = Control(context, lambda _: {}, lambda _: None)
        flood, other = connect(context, control, home)
        for _ in range(60):
            await flood.send(STATUS)
        assert [await code(flood) for _ in range(60)] == [None] * 50 + ["busy"] * 10
        await other.send(STATUS)
        assert await code(other) is None

    in_a_loop(test)


def test_requests_behind_a_slow_one_are_bounded_and_hold_up_nobody_else(home, monkeypatch):
    monkeypatch.setattr(limits, "WAITING_BYTES", 4000)

    async def test(context):
        slow = asyncio.get_running_loop().create_future()
        control = Control(context, lambda r: slow if "slow" in r.keys else {}, lambda _: None)
        eager, other = connect(context, control, home)
        for body in [msgpack.packb({"v": 1, "slow": True}), *[STATUS] * 5]:
            await eager.send(body)
        assert [await code(eager) for _ in range(2)] == ["busy"] * 2
        await other.send(STATUS)
        assert await code(other) is None
        slow.set_result({})
        assert [await code(eager) for _ in range(4)] == [None] * 4
        await eager.send(STATUS)
        assert await code(eager) is None

    in_a_loop(test)


def test_a_subscriber_that_reads_nothing_holds_nothing_up_and_old_events_are_forgotten(home):
    async def test(context):
        publisher = Publisher(context)
        publisher.socket.bind(f"ipc://{home}/events")
        stalled = context.socket(zmq.SUB)
        stalled.connect(f"ipc://{home}/events")
        stalled.subscribe("text")
        while not publisher.wanted("text"):
            await asyncio.sleep(0.01)
        count = 3 * limits.QUEUED_EVENTS
        for _ in range(count):
            publisher.publish("text", {"text": "x" * 300})
        seqs = [event["seq"] for event in publisher.texts_after(0)]
        assert seqs == list(range(count - limits.REMEMBERED_EVENTS + 1, count + 1))

    in_a_loop(test)


@pytest.mark.parametrize(("samples", "kept"), [(10, limits.RECENT_WORDS), (100_000, 2)])
def test_the_ink_of_old_words_is_forgotten(samples, kept):
    transcript = Transcript(None)
    ink = Ink([np.zeros((samples, 4))])
    for number in range(1000):
        transcript.remember(Word("a", "a", 1, (), (0, 0, 1, 1), (0,), id=number), ink)
    assert [n for n in range(1000) if transcript.recent(n)] == list(range(1000 - kept, 1000))


def test_the_log_drops_a_flood_and_says_so(capsys):
    now = [0.0]
    handler = QuietHandler(Allowance(rate=0.1, burst=3, clock=lambda: now[0]))
    record = logging.makeLogRecord({"msg": "a\nfault"})
    for _ in range(100):
        handler.emit(record)
    now[0] = 10.0
    handler.emit(record)
    assert capsys.readouterr().err.splitlines() == [
        *["pend: a fault"] * 3,
        "pend: a fault (97 earlier messages left out)",
    ]
