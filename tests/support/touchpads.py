"""The events of a simulated multitouch pad of 120 by 80 mm. Needs only the standard library."""

from itertools import count

SLOT, X, Y, TOOL, ID = 0x2F, 0x35, 0x36, 0x37, 0x39
TOUCH, COUNTS = 0x14A, [0x145, 0x14D, 0x14E, 0x14F, 0x148]
PER_MM = 30
KEYS = [0x110, TOUCH, *COUNTS]
AXES = {
    **dict.fromkeys([0, X], (0, 120 * PER_MM, PER_MM)),
    **dict.fromkeys([1, Y], (0, 80 * PER_MM, PER_MM)),
    SLOT: (0, 4, 0),
    TOOL: (0, 2, 0),
    ID: (0, 65535, 0),
}
_ids = count(1)


def frames(*moments, slots=5):
    """A moment maps each slot that is in use to (x, y), or for a palm to (x, y, "palm").

    Fingers beyond `slots` are only counted. A frame is a list of codes with their values.
    """
    made, before = [], {}
    for moment in moments:
        frame = []
        for slot in sorted(slot for slot in {*before, *moment} if slot < slots):
            frame.append((SLOT, slot))
            if slot not in moment:
                frame.append((ID, -1))
                continue
            x, y, *palm = moment[slot]
            frame += [(ID, next(_ids))] if slot not in before else []
            frame += [(TOOL, 2 * bool(palm)), (X, round(x * PER_MM)), (Y, round(y * PER_MM))]
        if len(moment) != len(before):
            frame.append((TOUCH, int(bool(moment))))
            frame += [(key, int(len(moment) == n)) for n, key in enumerate(COUNTS, 1)]
        if moment:
            frame += [(axis, round(moment[min(moment)][axis] * PER_MM)) for axis in (0, 1)]
        made.append(frame)
        before = moment
    return made


def stroke(y=40.0, slot=0, steps=20, beside=None):
    """A finger that moves 10 mm to the right, perhaps `beside` others that rest."""
    return [{**(beside or {}), slot: (20 + 10 * step / steps, y)} for step in range(steps + 1)]


def tap(fingers):
    """They land and leave one by one."""
    landing = [{n: (20 + 15 * n, 30) for n in range(down)} for down in range(1, fingers + 1)]
    return [*landing, landing[-1], *reversed(landing[:-1]), {}]
