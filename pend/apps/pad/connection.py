"""One open page: its calls go to the daemon or the desk, and the daemon's events come back."""

import asyncio
import json
import logging
import secrets
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any

from aiohttp import WSMsgType, web

from pend.apps.pad.handlers import Handlers
from pend.client import Client
from pend.core.errors import PendError
from pend.core.protocol import Message
from pend.daemon.log import whereabouts

log = logging.getLogger(__name__)

_BACKLOG = 10_000
"""A page that is this many events behind is asleep, and gets no more ink until it wakes."""


class PageConnection:
    def __init__(self, page: web.WebSocketResponse, desk: Handlers) -> None:
        self._page = page
        self._desk = desk
        self._name = f"pad-{secrets.token_hex(2)}"
        self._outbox: asyncio.Queue[Message] = asyncio.Queue()
        self._calls: set[asyncio.Task[None]] = set()
        # The pen has a thread and a connection of its own, so that it never waits for teaching.
        self._pen_thread = ThreadPoolExecutor(1)
        self._pen = Client(topics=())
        self._wrote = False
        self._pen_calls: dict[str, Callable[[Message], Message]] = {
            "ink": self._ink,
            "focus": self._focus,
            "context": lambda call: self._context(call["text"]),
            "clear": self._clear,
            "toggle": lambda _: self._pen.request("toggle"),
        }

    async def run(self) -> None:
        loop = asyncio.get_running_loop()
        events = await asyncio.to_thread(Client, ("text", "preview", "ink", "status"))
        self._outbox.put_nowait({"type": "hello", "source": self._name})
        sender = asyncio.create_task(self._send())
        for descriptor in events.filenos():
            loop.add_reader(descriptor, self._forward, events)
        self._forward(events)
        try:
            async for message in self._page:
                if message.type is WSMsgType.TEXT:
                    task = asyncio.create_task(self._answer(message.data))
                    self._calls.add(task)
                    task.add_done_callback(self._calls.discard)
        finally:
            sender.cancel()
            for descriptor in events.filenos():
                loop.remove_reader(descriptor)
            events.close()
            self._pen_thread.submit(self._leave)
            self._pen_thread.shutdown(wait=False)

    def _forward(self, events: Client) -> None:
        for event in events.drain():
            own = event["type"] == "ink" and event["source"] == self._name
            stale = event["type"] in ("ink", "preview") and self._outbox.qsize() > _BACKLOG
            if not (own or stale):
                self._outbox.put_nowait(event)

    async def _send(self) -> None:
        with suppress(ConnectionError):
            while True:
                await self._page.send_json(await self._outbox.get())

    async def _answer(self, text: str) -> None:
        number: Any = None
        try:
            call = json.loads(text)
            number = call["call"]
            if handle := self._pen_calls.get(call["op"]):
                answer = await asyncio.wrap_future(self._pen_thread.submit(handle, call))
            else:
                answer = await self._desk.answer(call)
        except PendError as error:
            answer = {"error": str(error)}
        except Exception as error:  # the page waits for every answer
            log.warning("pend: the pad could not answer its page (%s)", whereabouts(error))
            answer = {"error": "the pad could not do that; reload the page"}
        self._outbox.put_nowait({**answer, "type": "answer", "call": number})

    def _ink(self, call: Message) -> Message:
        self._wrote = True
        keys = {"samples": call["samples"], "erase": bool(call.get("erase"))}
        # A pause makes the pen a pointer, and a pointer is what writes here.
        return self._pen.request("ink", source=self._name, always=True, **keys)

    def _focus(self, call: Message) -> Message:
        if not call["focused"]:
            self._pen.release()
        elif self._pen.request("status")["target"] != self._name:
            self._pen.claim(self._name)
            self._context(call["text"])
        return {}

    def _context(self, text: str) -> Message:
        return self._pen.request("context", text=text, client=self._name)

    def _clear(self, _: Message) -> Message:
        if self._wrote:
            self._wrote = False
            self._pen.request("ink", source=self._name, samples=[], always=True, end=True)
        return self._context("")

    def _leave(self) -> None:
        # While the claim still holds, or the last word would be typed into another window.
        with self._pen, suppress(PendError):
            self._clear({})
