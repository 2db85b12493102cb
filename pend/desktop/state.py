"""One word for a status line."""

from pend.protocol import Message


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
