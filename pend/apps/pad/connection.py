"""One open page: its calls go to its session or to the handlers, and their messages come back."""

import asyncio
import json
import logging
import threading
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

from aiohttp import WSMsgType, web

from pend.apps.pad.handlers import Handlers
from pend.apps.pad.session import FAILED, PageSession, Saved
from pend.core.errors import PendError
from pend.core.protocol import Message
from pend.daemon.log import whereabouts

log = logging.getLogger(__name__)

_BACKLOG = 10_000
"""A page that is this many messages behind is asleep, and gets no previews until it wakes."""


class PageConnection:
    def __init__(
        self, page: web.WebSocketResponse, handlers: Handlers, saved: Saved | None
    ) -> None:
        self._page, self._handlers = page, handlers
        self._loop = asyncio.get_running_loop()
        self._outbox: asyncio.Queue[Message] = asyncio.Queue()
        self._calls: set[asyncio.Task[None]] = set()
        # The pen has a thread and a connection of its own, so that it never waits for teaching.
        self.session = PageSession(self._post, saved)
        self._ended: Future[None] = Future()

    async def run(self) -> None:
        threading.Thread(target=self._run_session, daemon=True).start()
        sender = asyncio.create_task(self._send())
        try:
            async for message in self._page:
                if message.type is WSMsgType.TEXT:
                    self._take(message.data)
        finally:
            sender.cancel()
            self.session.stop()
            self._ended.add_done_callback(lambda _: self.session.close())
        await asyncio.shield(asyncio.wrap_future(self._ended))

    def _run_session(self) -> None:
        try:
            self.session.run()
        finally:
            self._ended.set_result(None)

    def _post(self, message: Message) -> None:
        if message["type"] not in ("ink", "preview") or self._outbox.qsize() < _BACKLOG:
            with suppress(RuntimeError):  # the pad is stopping
                self._loop.call_soon_threadsafe(self._outbox.put_nowait, message)

    async def _send(self) -> None:
        with suppress(ConnectionError):
            while True:
                await self._page.send_json(await self._outbox.get())

    def _take(self, text: str) -> None:
        call: Any = None
        with suppress(ValueError):
            call = json.loads(text)
        if not (isinstance(call, dict) and {"op", "call"} <= call.keys()):
            self._outbox.put_nowait({"error": FAILED, "type": "answer", "call": None})
        elif hasattr(self.session, f"do_{call['op']}"):
            self.session.submit(call)
        else:
            task = asyncio.create_task(self._answer(call))
            self._calls.add(task)
            task.add_done_callback(self._calls.discard)

    async def _answer(self, call: Message) -> None:
        try:
            answer = await self._handlers.answer(call)
        except PendError as error:
            answer = {"error": str(error)}
        except Exception as error:  # the page waits for every answer
            log.warning("pend: the pad could not answer its page (%s)", whereabouts(error))
            answer = {"error": FAILED}
        self._outbox.put_nowait({**answer, "type": "answer", "call": call["call"]})
