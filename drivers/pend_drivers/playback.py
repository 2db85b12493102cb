"""Plays a capture of any format through the decoders and the tracker, as if it were live."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from pend_drivers.capture import MARK, VERSION, Playback, SettingsFor
from pend_drivers.evdev.evemu import EvemuPlayback
from pend_drivers.hid.hid_recorder import HidPlayback
from pend_drivers.serial import serial_log
from pend_drivers.tracker import Tracker
from pend_drivers.types import DeviceError, Sample, Settings

_LINE = re.compile(r"([A-Z]):(.*)")
_HEX = re.compile(r"(?:[0-9a-fA-F]{2}[ \t]*)++")
_FIRST_LINE = re.compile(r"[DRNI]: ?\S.*|S: \w+|E: [\d.]+ [0-9a-f]{4} [0-9a-f]{4} .*")
_RECORD = re.compile(r"[A-Z]:(\s*[\d/].*| \w\w( \w\w)*)|[NPS]: .*|E:.*")
_LONGEST_HEADER = 16

Lines = Iterable[tuple[int, str]]
"""Each with its number."""

_Line = tuple[int, str, bool]
"""Its number, its text, and whether another follows."""


class CaptureError(DeviceError):
    def __init__(self, line: int, reason: str) -> None:
        super().__init__(reason)
        self.line = line


def looks_like_capture(head: str) -> bool:
    lines = [line.strip() for line in head.splitlines()]
    if lines and lines[0].startswith((MARK, "# EVEMU")):
        return True
    first = next(_without_comments(enumerate(lines)), None)
    return bool(first and _FIRST_LINE.fullmatch(first[1]))


def play(lines: Lines, settings_for: SettingsFor) -> Iterator[Sample]:
    """The clean samples of a capture."""
    tracker = None
    for playback, ms, samples in decode(lines, settings_for):
        if playback.decoder:
            tracker = tracker or Tracker(playback.decoder, playback.settings)
            # Live, the silence before these samples would have been seen to pass.
            yield from tracker.feed([], ms - _backlog(samples))
            yield from tracker.feed(samples, ms)
    if tracker:
        yield from tracker.finish()


def decode(
    lines: Lines, settings_for: SettingsFor = lambda _: Settings()
) -> Iterator[tuple[Playback, float, list[Sample]]]:
    """For each record, its time and its samples just as the decoder gives them."""
    content = _content(lines)
    first = list(islice(content, _LONGEST_HEADER))
    if not first:
        return
    content = chain(first, content)
    if _HEX.fullmatch(first[0][1]):
        content = ((1, text, True) for text in serial_log.dump_lines(_dump(content)))
        playback: Playback = serial_log.SerialPlayback(settings_for)
    elif first[0][1].startswith("S:"):
        playback = serial_log.SerialPlayback(settings_for)
    elif any(text.startswith("R:") for _, text, _ in first):
        playback = HidPlayback(settings_for)
    else:
        playback = EvemuPlayback(settings_for)
    for number, text, followed in content:
        try:
            if not (line := _LINE.fullmatch(text)):
                raise ValueError(text)
            record = playback.take(line[1], line[2])
        except ValueError:
            if not followed and number > first[0][0]:
                return  # the recorder was cut off in its last line
            raise CaptureError(number, "not a line of a capture; fix or remove it") from None
        except DeviceError as error:
            raise CaptureError(number, str(error)) from None
        if record:
            yield playback, *record


def _without_comments(lines: Lines) -> Iterator[tuple[int, str]]:
    """hid-recorder puts `#` before only the first line of a comment; the next record ends it."""
    in_comment = False
    for number, line in lines:
        text = line.strip()
        if text.startswith("#"):
            in_comment = True
            if text.startswith(MARK):
                yield number, text
        elif text and (not in_comment or _RECORD.fullmatch(text) or _HEX.fullmatch(text)):
            in_comment = False
            yield number, text


def _content(lines: Lines) -> Iterator[_Line]:
    held: tuple[int, str] | None = None
    for number, text in _without_comments(lines):
        if text.startswith(MARK):
            if text.removeprefix(MARK).strip() not in ("", str(VERSION)):
                raise CaptureError(number, "a capture of a later version; upgrade pend")
            continue
        if held:
            yield *held, True
        held = number, text
    if held:
        yield *held, False


def _dump(content: Iterable[_Line]) -> bytes:
    dump = bytearray()
    for number, text, followed in content:
        if _HEX.fullmatch(text):
            dump += bytes.fromhex(text)
        elif followed:
            raise CaptureError(number, "not bytes in hex; fix or remove the line")
    return bytes(dump)


def _backlog(samples: list[Sample]) -> float:
    return samples[-1].ms - samples[0].ms if samples else 0.0
