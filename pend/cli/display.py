"""The daemon's messages as lines for a terminal."""

from pend.core.protocol import Message


def one_line(text: str) -> str:
    """Text that can neither break the line nor command the terminal."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def state_line(status: Message) -> str:
    if status.get("holds"):
        return f"{status['state']}: {', '.join(status['holds'])}"
    if status["state"] == "ready":
        return "ready" if status["writing"] else "ready; the pen is a pointer for now"
    return str(status["state"])


class WordLines:
    """A line for each `text` event, which names the words that it replaces by their text."""

    _REMEMBERED = 256

    def __init__(self) -> None:
        self._texts: dict[tuple[str, int], str] = {}

    def line(self, event: Message) -> str | None:
        if event["type"] not in ("word", "gesture"):
            return None
        text = event["text"] if event["type"] == "word" else f"<{event['name']}>"
        old = " ".join(self._texts.pop((event["session"], id), "…") for id in event["replaces"])
        if "id" in event:
            self._texts[event["session"], event["id"]] = text
        if len(self._texts) > self._REMEMBERED:
            del self._texts[next(iter(self._texts))]
        if event["replaces"]:
            verb = "replaces" if event["type"] == "word" and text else "removes"
            text = f"{text} ({verb} {old})".lstrip()
        return one_line(text)
