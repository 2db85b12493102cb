"""Finds a side button that the pen reports as its eraser or its tip.

A real eraser hovers before it touches, and a real contact has pressure.
"""

from pend_drivers.types import UPPER, Sample


class ButtonRepair:
    def __init__(self, upper_button: str | None) -> None:
        """`upper_button` is the quirk: "eraser", "tip", or None for a pen that has no entry."""
        self._quirk = upper_button
        self._eraser = self._pressed = self._in_contact = False

    def feed(self, sample: Sample) -> Sample:
        return self._from_tip(sample) if self._quirk == "tip" else self._from_eraser(sample)

    def _from_eraser(self, sample: Sample) -> Sample:
        eraser = sample.eraser and sample.near
        arrived, self._eraser = eraser and not self._eraser, eraser
        contact = sample.pressure > 0
        self._pressed = eraser and (sample.touching if arrived else self._pressed)
        if contact and not self._quirk:  # on an unknown pen it may be a real eraser after all
            self._pressed = False
        if self._pressed:
            return sample._replace(eraser=False, touching=contact, buttons=sample.buttons | UPPER)
        if eraser and self._quirk:  # the kernel drops the tip switch that their real erasers close
            return sample._replace(touching=contact)
        return sample

    def _from_tip(self, sample: Sample) -> Sample:
        contact = sample.near and sample.pressure > 0
        # The switch may open a little after the pressure has gone, which is no press.
        self._in_contact = contact or (self._in_contact and sample.touching)
        if sample.touching and not self._in_contact and not sample.eraser:
            return sample._replace(touching=False, buttons=UPPER)
        return sample._replace(touching=contact)
