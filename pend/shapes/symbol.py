"""A sign of the writer's own, as the profile keeps it."""

import re
from dataclasses import dataclass

from pend.core.errors import PendError
from pend.core.ink import Ink

ACTION = re.compile(r"[a-z][a-z0-9-]{0,63}")
"""An action is only a name, which editors look up in a table. It is never a command."""


@dataclass(frozen=True, eq=False)
class Symbol:
    """The drawings of one sign, and the text or the action that it stands for."""

    name: str
    samples: tuple[Ink, ...]
    text: str | None = None
    action: str | None = None

    def __post_init__(self) -> None:
        if not self.name.strip() or not self.name.isprintable() or len(self.name) > 64:
            raise PendError(f"{self.name!r} cannot name a symbol; use 1 to 64 visible characters")
        if bool(self.text) == bool(self.action):
            raise PendError(f"symbol {self.name}: bind it either to text or to an action")
        if self.action and not ACTION.fullmatch(self.action):
            raise PendError(
                f"symbol {self.name}: {self.action!r} cannot name an action; "
                "use lower-case letters, digits and hyphens, as in `save`"
            )
