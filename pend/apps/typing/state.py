"""One word for a status line."""

from collections.abc import Iterator

from pend.client import Client
from pend.core.protocol import Message

NOTE_S = 3.0
"""How long a doubt shows."""


class State:
    def __init__(self) -> None:
        self._status: Message = {"state": "offline"}
        self.writing = False

    def follow(self, event: Message) -> None:
        if event["type"] == "status":
            self._status = event
            self.writing &= event["state"] == "ready"
        elif event["type"] != "settled":
            self.writing = event["type"] == "preview" and bool(event["text"])

    def __str__(self) -> str:
        if self._status["state"] not in ("ready", "paused"):
            return "offline"
        if self.writing:
            return "writing"
        return "connected" if self._status["writing"] else "paused"


def states(client: Client, doubt: float) -> Iterator[str]:
    """The state after each event, or for a moment "doubtful" or "undelivered"."""
    state = State()
    passing: str | None = None
    kept: int | None = None
    if client.session is None:
        yield str(state)
    while True:
        if event := client.receive(NOTE_S if passing else None):
            state.follow(event)
        if event and event["type"] == "status":
            before, kept = kept, (event.get("field") or {}).get("kept", 0)
            passing = "undelivered" if before is not None and kept > before else passing
        elif not event or event["type"] != "preview" or state.writing:
            is_word = event and event["type"] == "word" and event["text"]
            passing = "doubtful" if event and is_word and event["confidence"] < doubt else None
        yield passing or str(state)
