"""Who sits at the machine's own screen, as logind tells it, and what pend may read then."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

LOCKED, AWAY = "the screen is locked", "another session has the screen"

_GRAPHICAL = ("x11", "wayland", "mir")


class Seat(NamedTuple):
    """The default is a machine without logind, or one at whose screen nobody has logged in."""

    session: str | None = None
    """The id of this user's session, if one is in front."""
    other: str | None = None
    """If not, the class of someone else's that is: "user", or "greeter" for the login screen."""
    hold: str | None = None
    """Why no ink may be read."""


def seat_of(sessions: Iterable[Mapping[str, Any]], uid: int) -> Seat:
    """`sessions` holds logind's properties of those that have a seat."""
    # After a logout a session stays, and may stay in front, until its last process has ended.
    live = [session for session in sessions if session["State"] != "closing"]
    own = [session for session in live if session["User"][0] == uid]
    front = next((session for session in own if session["Active"]), None)
    others = sorted(each["Class"] for each in live if each["Active"] and front is None)
    # Words are typed into the desktop, so a text console of the same user is also elsewhere.
    wanted = [session for session in own if session["Type"] in _GRAPHICAL] or own
    hold = None
    if any(session.get("LockedHint") for session in wanted if session["Active"]):
        hold = LOCKED
    elif wanted and not any(session["Active"] for session in wanted):
        hold = AWAY
    return Seat(front["Id"] if front else None, others[-1] if others else None, hold)


class SeatRights:
    """Rights to a device node end with the session, but those of a group or an open file do not."""

    def __init__(self) -> None:
        self._seat: Seat | None = None
        self._has_sat = False

    def follow(self, seat: Seat) -> bool:
        """Returns whether another session has come to the front, or none."""
        before, self._seat = self._seat, seat
        self._has_sat |= seat.session is not None
        return before is not None and before.session != seat.session

    def allow(self, serial: bool) -> bool:
        """A serial port belongs to no seat, so only another person's presence closes it."""
        seat = self._seat or Seat()
        if seat.session:
            return True
        if serial:
            return not (seat.other or "").startswith("user")
        return not (seat.other or self._has_sat)
