"""Finds whole packets in a stream that may have lost or gained bytes."""

import re

_LONGEST = 32
_STEADY_RUN = 4


class Packets:
    """Packets are whatever matches `pattern`, so the next good one is found after any damage.

    Up to `spare` bytes between two packets are part of the protocol, and not noise.
    """

    def __init__(self, pattern: bytes, spare: int = 0) -> None:
        self._pattern = re.compile(pattern)
        self._spare = spare
        self._rest = b""
        self._run = 0
        self.slips = 0
        """How often stray bytes have come between two packets."""

    @property
    def steady(self) -> bool:
        """The last few packets came back to back, which noise and other formats do not."""
        return self._run >= _STEADY_RUN and len(self._rest) < _LONGEST

    def feed(self, data: bytes) -> list[bytes]:
        stream = self._rest + data
        packets = []
        end = 0
        for match in self._pattern.finditer(stream):
            if self._run and match.start() - end > self._spare:
                self._run = 0
                self.slips += 1
            self._run += 1
            packets.append(match[0])
            end = match.end()
        self._rest = stream[end:][-_LONGEST:]
        return packets
