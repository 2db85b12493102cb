"""`reserve`: a part of a tablet where the pen works a client's controls, and writes nothing."""

from pend.core.events import Box
from pend.core.protocol import Message
from pend.daemon import limits
from pend.daemon.core import Daemon
from pend.daemon.requests import Refusal, Request


def attach(daemon: Daemon) -> None:
    holders: dict[str, object] = {}

    @daemon.operation("reserve")
    def reserve(request: Request) -> Message:
        name, area = request.text("source"), _area(request)
        if area is None:
            if holders.get(name) is request.connection:
                del holders[name], daemon.reserved[name]
        elif name not in daemon.sources or daemon.sources[name].client:
            raise Refusal("failed", "`source` names no tablet; take the name from a `pen` event")
        else:
            holders[name], daemon.reserved[name] = request.connection, area
        return {}

    def hung_up(connection: object) -> None:
        for name in [name for name, holder in holders.items() if holder is connection]:
            del holders[name], daemon.reserved[name]

    daemon.on_hangup(hung_up)


def _area(request: Request) -> Box | None:
    match request.keys.get("area"):
        case None:
            return None
        case [left, top, right, bottom] as box if all(
            type(edge) in (int, float) and abs(edge) <= limits.COORDINATE for edge in box
        ):
            return left, top, right, bottom
    raise Refusal("bad_request", "`area` must be [left, top, right, bottom], or nil")
