"""The desktop session, over D-Bus: the seat, the screen lock, sleep, and notices to the user."""

import asyncio
import os
from collections.abc import Awaitable, Callable, Coroutine
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from jeepney import (
    DBusAddress,
    DBusErrorResponse,
    HeaderFields,
    MatchRule,
    Message,
    MessageFlag,
    Properties,
    message_bus,
    new_method_call,
)
from jeepney.io.asyncio import DBusRouter, open_dbus_connection
from jeepney.wrappers import unwrap_msg

from pend.daemon.file_watch import FileWatch
from pend.daemon.tablets.seat import LOCKED, Seat, seat_of

_PATIENCE_S = 5
_LOGIND = "org.freedesktop.login1"
_MANAGER = DBusAddress("/org/freedesktop/login1", _LOGIND, f"{_LOGIND}.Manager")
_SESSION_FILES = Path("/run/systemd/sessions")
_SAVERS = [f"org.{who}.ScreenSaver" for who in ("freedesktop", "gnome", "cinnamon", "mate", "xfce")]
_NOTICES = DBusAddress(
    "/org/freedesktop/Notifications",
    "org.freedesktop.Notifications",
    "org.freedesktop.Notifications",
)


class Session:
    """Without a bus, or without a desktop that reports its lock, it simply stays silent."""

    def __init__(
        self,
        on_lock: Callable[[str | None], None],
        on_seat: Callable[[Seat], None],
        on_wake: Callable[[], None],
    ) -> None:
        self._on_lock, self._on_seat, self._on_wake = on_lock, on_seat, on_wake
        self._reasons: dict[str, str | None] = {}
        self._desktop: DBusRouter | None = None
        self._notice_id = 0
        self._tasks: set[asyncio.Task[None]] = set()
        self._spawn(self._follow("SYSTEM", self._watch_logind))
        self._spawn(self._follow("SESSION", self._watch_savers))

    def show(self, summary: str, body: str) -> None:
        if self._desktop and len(self._tasks) < 8:
            self._spawn(self._show(self._desktop, summary, body))

    def close(self) -> None:
        for task in self._tasks:
            task.cancel()

    def _spawn(self, work: Coroutine[None, None, None]) -> None:
        task = asyncio.create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)

    async def _follow(self, bus: str, watch: Callable[[DBusRouter], Awaitable[None]]) -> None:
        try:
            connection = await asyncio.wait_for(open_dbus_connection(bus), _PATIENCE_S)
            async with connection, DBusRouter(connection) as router:
                await watch(router)
        except (OSError, EOFError, KeyError, ValueError, RuntimeError, DBusErrorResponse):
            pass  # KeyError and RuntimeError are jeepney's words for an address it cannot use

    async def _watch_logind(self, router: DBusRouter) -> None:
        signals = await _subscribe(
            router, MatchRule(type="signal", path_namespace="/org/freedesktop/login1")
        )

        def on_file_change() -> None:
            with suppress(asyncio.QueueFull):
                signals.put_nowait(None)

        # logind sends no signal when a session begins to close, but it rewrites that one's file.
        with closing(FileWatch(asyncio.get_running_loop(), on_file_change)) as files:
            files.watch_all_in(_SESSION_FILES)
            while True:
                if seat := await _seat(router):
                    self._on_seat(seat)
                    self._set(_LOGIND, seat.hold)
                await signals.get()
                while not signals.empty():
                    signals.get_nowait()
                self._on_wake()  # one of them is PrepareForSleep

    async def _watch_savers(self, router: DBusRouter) -> None:
        self._desktop = router
        signals = await _subscribe(router, MatchRule(type="signal", member="ActiveChanged"))
        for name in _SAVERS:
            saver = DBusAddress("/" + name.replace(".", "/"), name, name)
            if await _call(router, new_method_call(saver, "GetActive")) is True:
                self._set("saver", LOCKED)
        while True:
            signal = await signals.get()
            if signal.header.fields.get(HeaderFields.interface) in _SAVERS:
                self._set("saver", LOCKED if signal.body == (True,) else None)

    def _set(self, witness: str, reason: str | None) -> None:
        if self._reasons.get(witness) != reason:
            self._reasons[witness] = reason
            self._on_lock(next(filter(None, self._reasons.values()), None))

    async def _show(self, router: DBusRouter, summary: str, body: str) -> None:
        hints = {"transient": ("b", True)}
        actions: list[str] = []
        notice = ("pend", self._notice_id, "input-tablet", summary, body, actions, hints, 2500)
        call = new_method_call(_NOTICES, "Notify", "susssasa{sv}i", notice)
        shown = await _call(router, call, may_start=True)
        self._notice_id = shown if isinstance(shown, int) else 0


async def _seat(router: DBusRouter) -> Seat | None:
    """None if logind does not answer. A service belongs to no session, so it looks at them all."""
    listed = await _call(router, new_method_call(_MANAGER, "ListSessions"))
    sessions = []
    for *_, seat, path in listed or []:
        address = DBusAddress(path, _LOGIND, f"{_LOGIND}.Session")
        if seat and (found := await _call(router, Properties(address).get_all())):
            sessions.append({name: value for name, (_, value) in found.items()})
    return None if listed is None else seat_of(sessions, os.getuid())


async def _subscribe(router: DBusRouter, rule: MatchRule) -> "asyncio.Queue[Any]":
    signals: asyncio.Queue[Any] = asyncio.Queue(256)
    router.filter(rule, queue=signals)
    await _call(router, message_bus.AddMatch(rule))
    return signals


async def _call(router: DBusRouter, message: Message, may_start: bool = False) -> Any:
    """The first value of the answer, or None if there is no such service."""
    if not may_start:
        message.header.flags |= MessageFlag.no_auto_start
    try:
        body = unwrap_msg(await asyncio.wait_for(router.send_and_get_reply(message), _PATIENCE_S))
    except (DBusErrorResponse, TimeoutError):
        return None
    return body[0] if body else None
