"""`ink`: a client as a pen."""

import asyncio

from pend.core.protocol import Message
from pend.daemon import limits
from pend.daemon.control import Answer
from pend.daemon.core import Daemon
from pend.daemon.requests import Refusal, Request, Row
from pend.daemon.source import CLIENT_PATIENCE_S, Source

_SLICE = 256
"""Samples read at a stretch; then other pens and clients have their turn."""


def attach(daemon: Daemon) -> None:
    @daemon.operation("ink")
    def ink(request: Request) -> Answer:
        name = request.text("source", default="client")
        samples = request.rows()
        end, erase, always = request.flag("end"), request.flag("erase"), request.flag("always")
        gestures = request.flag("gestures", default=True)
        patience_s = request.number("patience", limits.ABANDONED_S, CLIENT_PATIENCE_S)

        def read(part: list[Row], last: bool) -> Message:
            dropped = not daemon.reads(always)
            if not dropped:
                source = _source(daemon, name, gestures)
                source.always, source.patience_s = always, patience_s
                (source.erase if erase and part else source.feed)(part)
            if last and end and name in daemon.sources and daemon.sources[name].client:
                daemon.sources[name].close()
            return {"dropped": dropped, "text_seq": daemon.events.seq["text"]}

        async def read_in_slices() -> Message:
            dropped = False
            for start in range(0, len(samples), _SLICE):
                answer = read(samples[start : start + _SLICE], start + _SLICE >= len(samples))
                dropped |= answer["dropped"]
                await asyncio.sleep(0)
            return answer | {"dropped": dropped}

        return read(samples, last=True) if len(samples) <= _SLICE else read_in_slices()


def _source(daemon: Daemon, name: str, gestures: bool) -> Source:
    if name not in daemon.sources:
        if sum(source.client for source in daemon.sources.values()) >= limits.CLIENT_SOURCES:
            most = limits.CLIENT_SOURCES
            raise Refusal("busy", f"{most} pieces are open already; close them with `end`")
        daemon.events.refresh()
        daemon.sources[name] = Source(daemon, name, client=True, gestures=gestures)
        daemon.announce()
    if not daemon.sources[name].client:
        raise Refusal("bad_request", "`source` is the name of a tablet; choose another")
    return daemon.sources[name]
