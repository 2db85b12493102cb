"""`since` and `correct`: words that were published before."""

from pend.core.protocol import Message
from pend.daemon import limits
from pend.daemon.core import Daemon
from pend.daemon.requests import Refusal, Request


def attach(daemon: Daemon) -> None:
    @daemon.operation("since")
    def since(request: Request) -> Message:
        session, seq = request.text("session"), max(0, request.integer("seq"))
        if session != daemon.events.session:
            raise Refusal("gap", "those events went with an earlier daemon; ask for `status`")
        events = daemon.events.texts_after(seq)
        if seq + len(events) < daemon.events.seq["text"] and not request.flag("partial"):
            raise Refusal("gap", "those events are forgotten; `partial` gives the ones that remain")
        return {"session": session, "events": events}

    @daemon.operation("correct")
    async def correct(request: Request) -> Message:
        text = request.text("text", limits.CORRECTION_CHARACTERS).strip()
        if not text:
            raise Refusal("bad_request", "`text` must be the right reading, and not empty")
        word, ink = daemon.recent(request)
        daemon.transcript.history.correct(word.id, text)
        if daemon.learn is None:
            raise Refusal("failed", "the daemon cannot learn now; `pend status` says why")
        return await daemon.learn(word, ink, text)
