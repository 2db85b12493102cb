"""Words that wait until they are settled, because their field lets pend delete nothing."""

from collections.abc import Collection

from pend.core.protocol import Message


class HeldWords:
    def __init__(self) -> None:
        self.words: list[Message] = []

    def absorb(self, event: Message) -> Message:
        """Drops the held words that the event replaces. It then replaces what those did."""
        gone = [word for word in self.words if word["id"] in event["replaces"]]
        self.words = [word for word in self.words if word not in gone]
        earlier = {word["id"]: word["replaces"] for word in gone}
        ids = [id for named in event["replaces"] for id in earlier.get(named, [named])]
        return event | {"replaces": ids}

    def add(self, word: Message) -> None:
        ids = [held["id"] for held in self.words]
        places = [index for index, id in enumerate(ids) if id in word["replaces"]]
        if not word["replaces"]:
            self.settle(ids)
        word = self.absorb(word)
        self.words.insert(places[0] if places else len(ids), word)

    def settle(self, ids: Collection[int]) -> None:
        self.words = [w | {"settled": True} if w["id"] in ids else w for w in self.words]

    def take(self, everything: bool = False) -> list[Message]:
        """The words up to the first that is not settled."""
        waiting = (i for i, word in enumerate(self.words) if not word.get("settled", True))
        count = len(self.words) if everything else next(waiting, len(self.words))
        taken, self.words = self.words[:count], self.words[count:]
        return taken
