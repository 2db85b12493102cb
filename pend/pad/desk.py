"""What the page asks for besides writing: to teach, to look at the profile, and to explain."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from pend.client import Client, Refused, Unreachable
from pend.errors import PendError
from pend.ink import rows
from pend.ink.faults import InkFault
from pend.ink.types import Ink
from pend.pad.prompts import PROMPTS
from pend.profile.lesson import Lesson, tidy
from pend.profile.store import Profile
from pend.protocol import Message
from pend.shapes.symbol import Symbol

if TYPE_CHECKING:
    from pend.recognizer import Recognizer

_DRAWN_POINTS = 600


class Desk:
    """Works on the daemon's profile, in one thread. The page's call `x` is the method `do_x`."""

    def __init__(self) -> None:
        self._thread = ThreadPoolExecutor(1)
        self._daemon = Client(topics=())
        self._loaded: Recognizer | None = None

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
            return self._daemon.request("correct", text=call["text"], **_word(call))
        except Refused as error:
            if error.code != "unknown_word":
                raise
        # The daemon has forgotten the word, but the page still has its ink.
        lesson = self._teach(Lesson(_ink(call["strokes"]), tidy(call["text"]), "correction"))
        return {"doubt": lesson.doubt}

    def do_prompts(self, _: Message) -> Message:
        taught = {lesson.text for lesson in self._profile().lessons()}
        return {"prompts": [{"text": text, "taught": text in taught} for text in PROMPTS]}

    def do_enrol(self, call: Message) -> Message:
        from pend.profile.teaching import doubt_about

        lesson = Lesson(_ink(call["strokes"]), tidy(call["text"]), "enrolment")
        if doubt_about(self._recognizer(), lesson):
            raise PendError("that does not look like the line; clear it and copy the whole line")
        self._teach(lesson)
        return {}

    def do_propose(self, call: Message) -> Message:
        from pend.profile.marking import drawn_strokes, spans_of

        recognizer, subject = self._recognizer(), self._subject(call)
        return {
            "strokes": [
                {"points": points.tolist(), "lifted": lifted}
                for points, lifted in drawn_strokes(recognizer, subject.ink)
            ],
            "marks": [span._asdict() for span in spans_of(recognizer, subject)],
        }

    def do_mark(self, call: Message) -> Message:
        from pend.profile.marking import Span, marked

        spans = [Span(str(m["name"]), int(m["first"]), int(m["last"])) for m in call["marks"]]
        return {"text": self._teach(marked(self._recognizer(), self._subject(call), spans)).text}

    def do_explain(self, call: Message) -> Message:
        from pend.explain import explain

        return {"picture": explain(self._recognizer(), self._subject({**call, "text": "?"}).ink)}

    def do_taught(self, call: Message) -> Message:
        profile = self._profile()
        lessons = profile.lessons()[::-1]
        shown = [
            {"drawing": _drawing(lesson.ink)}
            | {key: getattr(lesson, key) for key in ("id", "text", "kind", "created", "doubt")}
            for lesson in lessons[: call["limit"]]
        ]
        found = {"words": profile.words(), "folder": str(profile.folder)}
        return {"lessons": shown, "total": len(lessons), **found}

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

    def do_forget(self, call: Message) -> Message:
        profile = self._profile()
        if "lesson" in call:
            profile.remove_lessons([call["lesson"]])
        elif "symbol" in call:
            profile.remove_symbol(call["symbol"])
        else:
            profile.remove_words([call["word"]])
        return self._tell_daemon()

    def _teach(self, lesson: Lesson) -> Lesson:
        from pend.profile.teaching import teach

        [kept] = teach(self._recognizer(), [lesson])
        self._tell_daemon()
        return kept

    def _tell_daemon(self) -> Message:
        # The change is safe in the profile, where the next daemon will find it.
        with suppress(Unreachable):
            self._daemon.request("profile")
        return {}

    def _profile(self) -> Profile:
        return Profile(self._daemon.request("profile")["folder"])

    def _recognizer(self) -> "Recognizer":
        from pend.recognizer import Recognizer

        folder, language = self._profile().folder, self._daemon.request("status")["language"]
        loaded = self._loaded
        if loaded is None or (loaded.profile.folder, loaded.language) != (folder, language):
            self._loaded = loaded = Recognizer(language=language, profile=folder, gestures=False)
        return loaded

    def _subject(self, call: Message) -> Lesson:
        """The ink that a call names, as a lesson or as a word, under the call's label."""
        text = tidy(call["text"])
        if "lesson" in call:
            for lesson in self._profile().lessons():
                if lesson.id == call["lesson"]:
                    return lesson if lesson.text == text else Lesson(lesson.ink, text)
            raise PendError("that ink is no longer in the profile; reload the page")
        return Lesson(_ink(call["strokes"]), text)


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
