"""What editing asks of the daemon, which has the recogniser."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from pend.apps.editing.document import Entry
from pend.apps.editing.traces import PenTrace, as_samples
from pend.client import Client
from pend.core.protocol import Message

_CONTEXT = 200


class Questions:
    def __init__(self, client: Client) -> None:
        self._client = client

    def read(self, traces: Sequence[PenTrace], context: str, word: bool = False) -> list[Entry]:
        keys = {"samples": as_samples(traces), "context": context[-_CONTEXT:], "word": word}
        entries = [
            Entry.of(each, (traces[number] for number in each["traces"]))
            for each in self._client.request("read", **keys)["words"]
        ]
        # A word that begins the text may later get another in front of it.
        if entries and not context[-1:].strip():
            entries[0] = replace(entries[0], spaced=True)
        return entries

    def gestures(self, trace: PenTrace, around: Sequence[PenTrace]) -> list[Message]:
        keys = {"samples": as_samples([trace]), "around": as_samples(around)}
        found: list[Message] = self._client.request("shape", **keys)["gestures"]
        return found

    def known(self, words: Iterable[str]) -> set[str]:
        return set(self._client.request("known", text=" ".join(words))["known"])
