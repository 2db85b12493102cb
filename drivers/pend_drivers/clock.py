"""Times for reports that carry none, and that arrive in bursts."""

_GAP_MS = 150.0  # USB adapters hold bytes back for up to 120 ms
_WINDOW_MS = 250.0
_PULL = 0.1


class Clock:
    """Spaces reports at the tablet's own rate, and drifts toward their time of arrival.

    The rate starts as the nominal one and is then measured: switches may have set another.
    """

    def __init__(self, rate_hz: float, fastest_hz: float) -> None:
        self.period_ms = 1000 / rate_hz
        self._shortest_ms = 1000 / fastest_hz
        self._stamp = self._arrival = float("-inf")
        self._window_ms = 0.0
        self._window_count = 0

    def stamps(self, count: int, arrival: float, in_trace: bool = False) -> list[float]:
        """Rising times for `count` reports, of which the last had come by `arrival`."""
        if not count:
            return []
        silence = arrival - self._arrival
        step = self.period_ms
        lag = arrival - (self._stamp + count * step)
        # Within a trace the tablet keeps sending, so a short delay is the computer's.
        if lag > (_GAP_MS if in_trace else 4 * step):
            first = self._stamp + step + lag if silence < float("inf") else arrival
        elif silence - count * step > _GAP_MS:
            # The stamps have run ahead of the clock, yet a pause must remain one.
            first = self._stamp + min(silence, 4 * _GAP_MS) / 2
        else:
            step += max(-step / 4, min(lag * min(_PULL, 1 / count), step / 2))
            first = self._stamp + step
        if silence < _GAP_MS:
            self._measure(count, silence)
        stamps = [first + index * step for index in range(count)]
        self._stamp, self._arrival = stamps[-1], arrival
        return stamps

    def _measure(self, count: int, elapsed: float) -> None:
        self._window_ms += elapsed
        self._window_count += count
        if self._window_ms >= _WINDOW_MS:
            measured = max(self._window_ms / self._window_count, self._shortest_ms)
            self.period_ms += (measured - self.period_ms) / 2
            self._window_ms, self._window_count = 0.0, 0
