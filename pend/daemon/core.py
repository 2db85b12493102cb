"""The daemon's state, which only its loop touches."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Protocol, TypeVar

from pend.core.events import Box, Word
from pend.core.ink import Ink
from pend.core.protocol import Message
from pend.daemon import limits
from pend.daemon.control import Answer
from pend.daemon.log import log
from pend.daemon.publisher import Publisher
from pend.daemon.requests import Refusal, Request
from pend.daemon.source import Source
from pend.daemon.transcript import Transcript

if TYPE_CHECKING:
    from pend.engine.recognizer import Recognizer

Handler = TypeVar("Handler", bound=Callable[[Request], Answer])


class Devices(Protocol):
    """What the daemon needs of the tablets, which feed its sources."""

    @property
    def waiting(self) -> bool: ...
    @property
    def writing(self) -> bool: ...
    def start(self) -> None: ...
    def stop(self) -> None: ...
    def arm(self) -> None: ...
    def follow_pause(self, by_user: bool) -> None: ...


class Daemon:
    recognizer: "Recognizer"
    """Set before the operations are attached."""

    def __init__(
        self, events: Publisher, devices: Callable[["Daemon"], Devices], profile: Path | None
    ) -> None:
        self.loop = asyncio.get_running_loop()
        self.events = events
        self.profile = profile
        self.transcript = Transcript(events)
        self.sources: dict[str, Source] = {}
        self.reserved: dict[str, Box] = {}
        """For a tablet, the area in which a trace is a client's and no writing."""
        self.loaded = False
        self.progress: float | None = None
        """The share of a first start's compiling that is done."""
        self.learn: Callable[[Word, Ink, str], Awaitable[Message]] | None = None
        """What `correct` does with a word, its ink and its right reading."""
        self.refresh_profile: Callable[[], None] = lambda: None
        """Takes in what another process has changed, if that needs no waiting."""
        self._operations: dict[str, Callable[[Request], Answer]] = {
            "status": lambda _: self.status()
        }
        self._started = asyncio.Event()
        self._stopping = False
        self._user_paused = False
        self._holds: set[str] = set()
        self._faults: dict[str, Message] = {}
        self._hangup_watchers: list[Callable[[object], None]] = []
        self._exit = ExitStack()
        self._announced: Message | None = None
        self._announcing = False
        self._tablets = devices(self)
        events.on_subscribe("status", self._publish_status)

    def start(self) -> None:
        self.loaded, self.progress = True, None
        self._tablets.start()
        self._started.set()
        self.announce()

    def stop(self) -> None:
        """Publishes the open words, and says goodbye."""
        if self.loaded:
            self._tablets.stop()  # first, since a driver may still hold a few samples
        for source in list(self.sources.values()):
            source.stop()
        self._stopping = True
        self._publish_status()
        self._exit.close()

    def at_exit(self, action: Callable[[], object]) -> None:
        self._exit.callback(action)

    # Operations

    def operation(self, name: str) -> Callable[[Handler], Handler]:
        """Decorates what carries out an operation. One that takes time is `async`."""

        def register(handler: Handler) -> Handler:
            self._operations[name] = handler
            return handler

        return register

    def handle(self, request: Request) -> Answer:
        name = request.text("op")
        if not self.loaded and name != "status":
            return self._handle_once_started(request)
        if name not in self._operations:
            known = ", ".join(sorted(self._operations))
            raise Refusal("unknown_op", f"there is no such operation; use one of {known}")
        return self._operations[name](request)

    async def _handle_once_started(self, request: Request) -> Message:
        await self._started.wait()
        answer = self.handle(request)
        return answer if isinstance(answer, dict) else await answer

    def on_hangup(self, watcher: Callable[[object], None]) -> None:
        """`watcher` is given the `Request.connection` of each client that goes away."""
        self._hangup_watchers.append(watcher)

    def hung_up(self, connection: object) -> None:
        for watcher in self._hangup_watchers:
            watcher(connection)

    def recent(self, request: Request) -> tuple[Word, Ink]:
        """The word that a request names by `session` and `id`, with its ink."""
        session, word_id = request.text("session"), request.integer("id")
        found = self.transcript.recent(word_id) if session == self.events.session else None
        if found is None:
            raise Refusal("unknown_word", "the daemon does not know that word; write it again")
        return found

    # Sources

    def open_source(self, name: str) -> Source:
        """A device's source: the same one for as long as it is not closed."""
        if name in self.sources and self.sources[name].client:
            self.sources[name].close()
        if name not in self.sources:
            self.sources[name] = Source(self, name)
            self.announce()
        return self.sources[name]

    def forget_source(self, source: Source) -> None:
        if self.sources.get(source.name) is source:
            del self.sources[source.name]
            self.announce()

    def close_words(self, spare_unseen: bool = False) -> None:
        for source in list(self.sources.values()):
            source.close_words(spare_unseen)

    def use(self, recognizer: "Recognizer") -> None:
        for source in list(self.sources.values()):
            source.renew()
        self.recognizer = recognizer
        self.announce()

    # Pausing

    @property
    def paused(self) -> bool:
        return self._user_paused or bool(self._holds)

    def reads(self, always: bool) -> bool:
        """Whether ink is read now. `always` overrules the user's pause, but no locked screen."""
        return self.loaded and not self._holds and (always or not self._user_paused)

    def pause(self) -> None:
        self._user_paused = True
        self._apply_pause()

    def resume(self, arm: bool = True) -> None:
        """With `arm`, devices that are still the pointer begin to write."""
        self._user_paused = False
        if arm:
            self._tablets.arm()
        self._apply_pause()

    def toggle(self) -> None:
        if self._user_paused or self._tablets.waiting:
            self.resume()
        else:
            self.pause()

    def hold(self, reason: str, held: bool) -> None:
        """Pauses for a reason that is not the user's choice, and leaves that choice as it is."""
        self._holds = self._holds | {reason} if held else self._holds - {reason}
        self._apply_pause(by_user=False)

    def _apply_pause(self, by_user: bool = True) -> None:
        for source in list(self.sources.values()):
            if not self.reads(source.always):
                source.stop()
        self._tablets.follow_pause(by_user)
        self.announce()

    # Status

    def status(self) -> Message:
        state = "paused" if self.paused else "ready" if self.loaded else "starting"
        if self._stopping:
            state = "stopping"
        script = self.recognizer.watcher.base.language.script if self.loaded else None
        return {
            "state": state,
            "progress": self.progress,
            "writing": state == "ready" and self._tablets.writing,
            "holds": sorted(self._holds),
            "session": self.events.session,
            "sources": [_sendable(source.description) for source in self.sources.values()],
            "faults": [_sendable(fault) for fault in self._faults.values()],
            "target": self.transcript.target,
            "field": self.transcript.field,
            "language": self.recognizer.language if self.loaded else None,
            "script": script and script.name,
            "right_to_left": bool(script and script.right_to_left),
            "mode": self.transcript.mode(),
            "text_seq": self.events.seq["text"],
        }

    def report(self, name: str, message: str | None) -> None:
        """Shows a fault on `status` and in the log, or with None takes it back."""
        count = self._faults.pop(name, {}).get("count", 0)
        if message is not None:
            log.warning("%s: %s", name, message)
            self._faults[name] = {"name": name, "message": message, "count": count + 1}
            if len(self._faults) > limits.FAULTS:
                del self._faults[next(iter(self._faults))]
        self.announce()

    def announce(self) -> None:
        """Publishes the status if it has changed, once the work at hand is done."""
        if not self._announcing:
            self._announcing = True
            self.loop.call_soon(self._publish_change)

    def _publish_change(self) -> None:
        self._announcing = False
        if not self._stopping and self.status() | {"text_seq": None} != self._announced:
            self._publish_status()

    def _publish_status(self) -> None:
        status = self.status()
        self._announced = status | {"text_seq": None}
        self.events.publish("status", {"type": "status", **status})


def _sendable(keys: Message) -> Message:
    """Names of files and devices may hold bytes that are no UTF-8."""
    return {
        key: value.encode(errors="replace").decode() if isinstance(value, str) else value
        for key, value in keys.items()
    }
