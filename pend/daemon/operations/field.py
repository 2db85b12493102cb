"""`field`: what `pend type` knows of the text field that has the focus, for other clients."""

from pend.core.protocol import Message
from pend.daemon import limits
from pend.daemon.core import Daemon
from pend.daemon.requests import Refusal, Request

_PURPOSES = ("text", "number", "url", "email", "terminal", "password")


def attach(daemon: Daemon) -> None:
    reporter: object = None

    @daemon.operation("field")
    def field(request: Request) -> Message:
        nonlocal reporter
        daemon.transcript.field = {
            "purpose": _purpose(request),
            "app": request.text("app", default="") or None,
            "cursor": _cursor(request),
            "can_delete": request.flag("can_delete"),
        }
        if kept := request.integer("kept", default=0):
            daemon.transcript.field["kept"] = kept
        reporter = request.connection
        daemon.announce()
        return {}

    @daemon.on_hangup
    def forget(connection: object) -> None:
        if connection is reporter:
            daemon.transcript.field = None
            daemon.announce()


def _purpose(request: Request) -> str | None:
    purpose = request.text("purpose", default="")
    if purpose and purpose not in _PURPOSES:
        raise Refusal("bad_request", f"`purpose` must be nil or one of {', '.join(_PURPOSES)}")
    return purpose or None


def _cursor(request: Request) -> list[float] | None:
    cursor = request.keys.get("cursor")
    if cursor is None:
        return None
    if not (type(cursor) is list and len(cursor) == 4 and all(map(_is_coordinate, cursor))):
        raise Refusal("bad_request", "`cursor` must be nil or [x, y, width, height]")
    return cursor


def _is_coordinate(value: object) -> bool:
    return isinstance(value, int | float) and abs(value) <= limits.COORDINATE
