"""What the page asks for besides writing: to teach, to look at the profile, and to explain."""

import asyncio
import os
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from pend.apps.pad.prompts import prompts_for
from pend.client import Client, Refused, Unreachable
from pend.core.errors import PendError
from pend.core.events import Alternative
from pend.core.faults import InkFault
from pend.core.ink import Ink
from pend.core.lesson import Lesson, tidy
from pend.core.protocol import Message
from pend.engine.alphabets import compose
from pend.formats import rows
from pend.profile.store import Profile
from pend.shapes.symbol import Symbol
from pend.text.catalog import DEFAULT

if TYPE_CHECKING:
    from pend.engine.recognizer import Recognizer
    from pend.readers.protocol import Marking

_DRAWN_POINTS = 600
_COMPILING_S = 300  # the first language of another reader


class Handlers:
    """Works on the daemon's profile, in one thread. The page's call `x` is the method `do_x`."""

    def __init__(self) -> None:
        self._thread = ThreadPoolExecutor(1)
        self._daemon = Client(topics=(), timeout=_COMPILING_S)
        self._loaded: dict[object, Recognizer] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._thread.shutdown(cancel_futures=True)
        self._daemon.close()

    async def answer(self, call: Message) -> Message:
        if not (method := getattr(self, f"do_{call['op']}", None)):
            raise KeyError(call["op"])
        return await asyncio.wrap_future(self._thread.submit(method, call))

    def do_correct(self, call: Message) -> Message:
        try:
            if call.get("session"):
                return self._daemon.request("correct", text=call["text"], **_word(call))
        except Refused as error:
            if error.code != "unknown_word":
                raise
        # The daemon has forgotten the word or never had it, but the page still has its ink.
        lesson = self._teach(Lesson(_ink(call["strokes"]), tidy(call["text"]), "correction"))
        return {"doubt": lesson.doubt}

    def do_prompts(self, _: Message) -> Message:
        lessons = self._profile().lessons()
        taught = " ".join(each.text for each in lessons if each.kind in ("enrolment", "marks"))
        prompts = prompts_for(self._daemon.request("status")["language"], self._profile())
        return {"prompts": [{"text": text, "taught": text in taught} for text in prompts]}

    def do_languages(self, _: Message) -> Message:
        return self._daemon.request("languages")

    def do_language(self, call: Message) -> Message:
        self._daemon.request("language", language=call["language"])
        return {}

    def do_enrol(self, call: Message) -> Message:
        from pend.engine.teaching import by_line, doubt_about

        whole = Lesson(_ink(call["strokes"]), tidy(call["text"]), "enrolment")
        lines = list(by_line(self._recognizer(), whole))  # a narrow box holds a prompt in several
        if any(doubt_about(self._recognizer().current_reader(), line) for line in lines):
            raise PendError("that does not look like the line; clear it and copy the whole line")
        self._teach(*lines)
        return {}

    def do_propose(self, call: Message) -> Message:
        lines, lifted, spans = self._marking().propose_marks(self._as_read(self._subject(call)))
        flip = [-1, 1] if self._recognizer().current_reader().language.script.right_to_left else 1
        return {
            "strokes": [
                {"points": (line * flip).tolist(), "lifted": up}
                for line, up in zip(lines, lifted, strict=True)
            ],
            "marks": [span._asdict() for span in spans],
        }

    def do_mark(self, call: Message) -> Message:
        from pend.readers.explanation import AllographSpan

        subject = self._subject(call)
        spans = [
            AllographSpan(str(m["name"]), int(m["first"]), int(m["last"])) for m in call["marks"]
        ]
        marked = self._marking().marked(self._as_read(subject), spans)
        return {"text": self._teach(replace(marked, ink=subject.ink)).text}

    def do_explain(self, call: Message) -> Message:
        from pend.apps.explain.figure import figure_of, figure_of_words, opening
        from pend.readers.explanation import Subject

        if "lesson" not in call:
            readings = [Alternative(a["text"], a["confidence"]) for a in call["alternatives"]]
            word = Subject(_ink(call["strokes"]).traces, readings, call["literal"])
            around = [_ink(strokes).traces for strokes in call["around"]]
            return {"picture": figure_of(self._recognizer(), [word], around)}
        lesson, recognizer = self._lesson(call["lesson"]), self._recognizer()
        words = recognizer.recognize(lesson.ink, word=" " not in lesson.text).words
        if not words:
            raise PendError("pend reads no word in that ink")
        return {"picture": figure_of_words(recognizer, lesson.ink, words, opening(words))}

    def do_taught(self, call: Message) -> Message:
        profile = self._profile()
        ids = profile.lesson_ids()
        shown = [
            {"drawing": _drawing(lesson.ink)}
            | {key: getattr(lesson, key) for key in ("id", "text", "kind", "created", "doubt")}
            for lesson in reversed(profile.lessons(ids[-call["limit"] :]))
        ]
        found = {"words": profile.words(), "folder": str(profile.folder)}
        return {"lessons": shown, "total": len(ids), **found}

    def do_word(self, call: Message) -> Message:
        self._profile().add_words([call["word"]])
        return self._tell_daemon()

    def do_symbols(self, _: Message) -> Message:
        shown = [
            {"name": s.name, "text": s.text, "action": s.action, "drawing": _drawing(s.samples[0])}
            for s in self._profile().symbols()
        ]
        return {"symbols": shown}

    def do_symbol(self, call: Message) -> Message:
        from pend.shapes.teaching import review

        samples = tuple(map(_ink, call["drawings"]))
        symbol = Symbol(call["name"], samples, call.get("text"), call.get("action"))
        profile, recognizer = self._profile(), self._recognizer()
        others = [other for other in profile.symbols() if other.name != symbol.name]
        warnings = review(symbol, others, lambda ink: recognizer.recognize(ink, word=True).words)
        profile.put_symbol(symbol)
        return {"warnings": warnings, **self._tell_daemon()}

    def do_alphabets(self, _: Message) -> Message:
        shown = [
            {"name": each.name, "letters": len(each.labels), "words": len(each.words)}
            | {"drawing": _drawing(each.specimen())}
            for each in self._profile().alphabets()
        ]
        return {"alphabets": shown}

    def do_alphabet(self, call: Message) -> Message:
        samples = [Ink(_ink(each["strokes"]).traces, each["text"]) for each in call["samples"]]
        lines = [tidy(line) for line in call["words"].splitlines() if line.strip()]
        alphabet, notes = compose(call["name"], samples, lines, bool(call["rtl"]))
        self._profile().add([], alphabets=[alphabet])
        self._loaded = {}
        self._daemon.request("language", language=alphabet.name)
        return {"notes": notes}

    def do_forget(self, call: Message) -> Message:
        profile = self._profile()
        if "lesson" in call:
            profile.remove_lessons([call["lesson"]])
        elif "symbol" in call:
            profile.remove_symbol(call["symbol"])
        elif "alphabet" in call:
            profile.remove_alphabet(call["alphabet"])
            if self._daemon.request("status")["language"] == call["alphabet"]:
                self._daemon.request("language", language=DEFAULT)
        else:
            profile.remove_words([call["word"]])
        return self._tell_daemon()

    def _teach(self, *lessons: Lesson) -> Lesson:
        from pend.engine.teaching import teach

        kept, *_ = teach(self._recognizer(), lessons)
        self._tell_daemon()
        return kept

    def _tell_daemon(self) -> Message:
        # The change is safe in the profile, where the next daemon will find it.
        with suppress(Unreachable):
            self._daemon.request("profile")
        return {}

    def _profile(self) -> Profile:
        if os.environ.get("PEND_KEY"):
            raise PendError("the profile is on the daemon's machine; run `pend pad` there")
        return Profile(self._daemon.request("profile")["folder"])

    def _recognizer(self) -> "Recognizer":
        from pend.engine.recognizer import Recognizer

        settings = self._profile().folder, self._daemon.request("status")["language"]
        if settings not in self._loaded:
            folder, language = settings
            self._loaded = {settings: Recognizer(language=language, profile=folder, gestures=False)}
        return self._loaded[settings]

    def _marking(self) -> "Marking":
        from pend.readers.protocol import Marking

        if not isinstance(reader := self._recognizer().current_reader(), Marking):
            raise PendError("this language's reader takes no marks; correct the whole word instead")
        return reader

    def _as_read(self, lesson: Lesson) -> Lesson:
        from pend.engine.profile_watcher import as_read

        return as_read(lesson, self._recognizer().current_reader())

    def _subject(self, call: Message) -> Lesson:
        """The ink that a call names, as a lesson or as a word, under the call's label."""
        text = tidy(call["text"])
        if "lesson" not in call:
            return Lesson(_ink(call["strokes"]), text)
        lesson = self._lesson(call["lesson"])
        return lesson if lesson.text == text else Lesson(lesson.ink, text)

    def _lesson(self, number: int) -> Lesson:
        for lesson in self._profile().lessons([number]):
            return lesson
        raise PendError("that ink is no longer in the profile; reload the page")


def _word(call: Message) -> Message:
    return {"session": call["session"], "id": call["id"]}


def _ink(strokes: Any) -> Ink:
    try:
        return rows.piece({"strokes": strokes})
    except InkFault as fault:
        raise PendError(str(fault)) from None


def _drawing(ink: Ink) -> list[list[list[float]]]:
    """Few enough points for a small picture, in a box of about 1000 units."""
    points = np.concatenate(ink.traces)[:, :2]
    every = len(points) // _DRAWN_POINTS + 1
    corner, scale = points.min(axis=0), 1000 / (np.ptp(points, axis=0).max() or 1)
    kept = (np.vstack([trace[::every], trace[-1:]])[:, :2] for trace in ink.traces if len(trace))
    return [((trace - corner) * scale).round(1).tolist() for trace in kept]
