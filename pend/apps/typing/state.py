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
        else:
            self.writing = event["type"] == "preview" and bool(event["text"])

    def __str__(self) -> str:
        if self._status["state"] not in ("ready", "paused"):
            return "offline"
        if self.writing:
            return "writing"
        return "connected" if self._status["writing"] else "paused"


def states(client: Client, doubt: float) -> Iterator[str]:
    """The state after each event, or for a moment "doubtful" after a word below `doubt`."""
    state, doubtful = State(), False
    if client.session is None:
        yield str(state)
    while True:
        if event := client.receive(NOTE_S if doubtful else None):
            state.follow(event)
        if not event or event["type"] in ("word", "gesture") or state.writing:
            word = event if event and event["type"] == "word" and event["text"] else None
            doubtful = word is not None and word["confidence"] < doubt
        yield "doubtful" if doubtful else str(state)
