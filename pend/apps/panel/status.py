"""What the daemon's status means for the panel."""

from dataclasses import dataclass, field

from pend.core.protocol import Message


@dataclass(frozen=True)
class DaemonStatus:
    keys: Message = field(default_factory=lambda: {"state": "offline"})

    @property
    def online(self) -> bool:
        return self.keys["state"] in ("ready", "paused")

    @property
    def has_tablet(self) -> bool:
        return any("driver" in source for source in self.keys.get("sources", ()))

    @property
    def state(self) -> str:
        """One of writing, pointing, paused and offline."""
        if not self.online:
            return "offline"
        if self.keys["state"] == "paused":
            return "paused"
        return "pointing" if self.has_tablet and not self.keys["writing"] else "writing"

    @property
    def leftward(self) -> bool:
        return bool(self.keys.get("right_to_left"))

    @property
    def target(self) -> str | None:
        return self.keys.get("target")

    @property
    def text_field(self) -> Message:
        return self.keys.get("field") or {}

    @property
    def is_private(self) -> bool:
        return self.text_field.get("purpose") == "password"

    @property
    def is_locked(self) -> bool:
        return bool(self.keys.get("holds"))

    @property
    def goes_to_pad(self) -> bool:
        """The pad shows the ink by itself."""
        return (self.target or "").startswith("pad-")

    @property
    def can_revise(self) -> bool:
        return self.target is not None or bool(self.text_field.get("can_delete", True))
