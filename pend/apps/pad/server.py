"""Serves the page on the loopback address, to whoever holds its secret."""

import asyncio
import secrets
import socket
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.resources import files

from aiohttp import web
from aiohttp.typedefs import Handler

from pend.apps.pad.connection import PageConnection
from pend.apps.pad.handlers import Handlers
from pend.apps.pad.session import PageSession
from pend.core.errors import PendError

_TYPES = {"html": "text/html", "css": "text/css", "js": "text/javascript", "svg": "image/svg+xml"}
_TICKET_S = 120
_KEPT_SHEETS = 32
"""Of closed pages, in case they come back."""
_MESSAGE_BYTES = 2**22


class Pad:
    """The secret is the first part of every path. A cookie would go to every local port."""

    def __init__(self, port: int, handlers: Handlers) -> None:
        self._hosts = (f"127.0.0.1:{port}", f"localhost:{port}")
        self._handlers = handlers
        self._token = secrets.token_urlsafe(24)
        self._ticket = ("", 0.0)
        self._sockets: set[web.WebSocketResponse] = set()
        self._sessions: dict[str, PageSession] = {}
        self._closed: list[str] = []
        self._files = {
            f.name: f.read_bytes() for f in (files("pend.apps.pad") / "static").iterdir()
        }
        self.url = f"http://{self._hosts[0]}/{self._token}/"

    def ticket(self) -> str:
        """An address that works once, for a browser's command line, which other users can read."""
        self._ticket = secrets.token_urlsafe(24), time.monotonic() + _TICKET_S
        return f"http://{self._hosts[0]}/{self._ticket[0]}/"

    def application(self) -> web.Application:
        app = web.Application(middlewares=[self._guard])
        app.router.add_get("/{secret}/socket", self._socket)
        app.router.add_get("/{secret}/{name:[^/]*}", self._file)
        app.on_shutdown.append(self._hang_up)
        return app

    @web.middleware
    async def _guard(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        host = request.headers.get("Host")
        if host not in self._hosts or request.headers.get("Origin") not in (None, f"http://{host}"):
            raise web.HTTPForbidden(text="The pad answers only its own page.")
        secret = request.match_info.get("secret", "").encode(errors="replace")
        if secrets.compare_digest(secret, self._token.encode()):
            return await handler(request)
        ticket, expiry = self._ticket
        if time.monotonic() < expiry and secrets.compare_digest(secret, ticket.encode()):
            self._ticket = ("", 0.0)
            raise web.HTTPFound(f"/{self._token}/{'?slim' if 'slim' in request.query else ''}")
        raise web.HTTPForbidden(text="Open the address that `pend pad` printed.")

    async def _file(self, request: web.Request) -> web.Response:
        name = request.match_info["name"] or "index.html"
        if name not in self._files:
            raise web.HTTPNotFound
        policy = (
            f"default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
            f"connect-src ws://{request.host}; base-uri 'none'; form-action 'none'; "
            "frame-ancestors 'none'"
        )
        return web.Response(
            body=self._files[name],
            content_type=_TYPES[name.rpartition(".")[2]],
            charset="utf-8",
            headers={
                "Content-Security-Policy": policy,
                "Cache-Control": "no-store",
                "Referrer-Policy": "no-referrer",
                "X-Content-Type-Options": "nosniff",
            },
        )

    async def _socket(self, request: web.Request) -> web.WebSocketResponse:
        if "Origin" not in request.headers:
            raise web.HTTPForbidden(text="The pad answers only its own page.")
        page = web.WebSocketResponse(max_msg_size=_MESSAGE_BYTES, compress=False, timeout=1)
        await page.prepare(request)
        self._sockets.add(page)
        earlier = self._sessions.get(request.query.get("after", ""))
        connection = PageConnection(page, self._handlers, earlier.saved if earlier else None)
        self._sessions[connection.session.name] = connection.session
        try:
            await connection.run()
        finally:
            self._sockets.discard(page)
            self._closed.append(connection.session.name)
            if len(self._closed) > _KEPT_SHEETS:
                del self._sessions[self._closed.pop(0)]
        return page

    async def _hang_up(self, _: web.Application) -> None:
        await asyncio.gather(*(page.close() for page in self._sockets))


@asynccontextmanager
async def serving(port: int, handlers: Handlers) -> AsyncIterator[Pad]:
    """Port 0 takes any free one."""
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except (OSError, OverflowError):
        raise PendError(f"port {port} cannot be used; choose another, or omit --port") from None
    pad = Pad(listener.getsockname()[1], handlers)
    runner = web.AppRunner(pad.application(), access_log=None, shutdown_timeout=2)
    await runner.setup()
    try:
        await web.SockSite(runner, listener).start()
        yield pad
    finally:
        await runner.cleanup()
