"""`claim`, `release` and `context`: where the words go, and what stands there."""

from pend.core.protocol import MESSAGE_BYTES, Message
from pend.daemon import limits
from pend.daemon.core import Daemon
from pend.daemon.requests import Refusal, Request


def attach(daemon: Daemon) -> None:
    focus = _Focus(daemon)
    daemon.operation("claim")(focus.claim)
    daemon.operation("release")(focus.release)
    daemon.operation("context")(focus.context)
    daemon.on_hangup(focus.hung_up)


class _Focus:
    def __init__(self, daemon: Daemon) -> None:
        self._daemon, self._transcript = daemon, daemon.transcript
        self._claimant: object = None
        self._context_sender: object = None

    def claim(self, request: Request) -> Message:
        client = request.text("client")
        if not client:
            raise Refusal("bad_request", "`client` must be a name, and not empty")
        self._move(client, request.connection)
        return {"target": client, "session": self._daemon.events.session}

    def release(self, request: Request) -> Message:
        if request.text("client") == self._transcript.target:
            self._move(None, None)
        return {"target": self._transcript.target}

    def hung_up(self, connection: object) -> None:
        if connection is self._claimant:
            self._move(None, None)

    def context(self, request: Request) -> Message:
        text = request.text("text", MESSAGE_BYTES)[-limits.CONTEXT_CHARACTERS :]
        mode = None if request.keys.get("mode") is None else request.mode()
        if request.keys.get("client", self._transcript.target) != self._transcript.target:
            return {"ignored": True}
        self._daemon.close_words(spare_unseen=True)  # the client cannot know of such a trace
        self._transcript.set_context(text, mode)
        self._daemon.announce()
        self._context_sender = request.connection
        for source in list(self._daemon.sources.values()):
            source.set_context(text)
        return {}

    def _move(self, target: str | None, claimant: object) -> None:
        self._claimant = claimant
        if target != self._transcript.target:
            # What was written so far, and every revision of it, belongs to the old target.
            self._daemon.close_words()
            self._transcript.retarget(target, keep_context=claimant is self._context_sender)
            self._daemon.announce()
