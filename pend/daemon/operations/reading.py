"""`read`, `shape` and `known`: questions of a client that edits in place. They publish nothing."""

from itertools import pairwise

import numpy as np

from pend.core.events import final_words
from pend.core.ink import MS, Ink, Trace
from pend.core.protocol import MESSAGE_BYTES, Message
from pend.daemon import limits
from pend.daemon.core import Daemon
from pend.daemon.requests import Refusal, Request

_MOST_SAMPLES = 20_000  # they are read at a stretch, while every pen waits
_PAUSE_MS = 150.0
_AROUND_WORDS = "\"'“”‘’«»()[],.;:!?،؛؟"


def attach(daemon: Daemon) -> None:
    @daemon.operation("read")
    def read(request: Request) -> Message:
        ink = Ink(_in_one_go(_traces(request, "samples")))
        context = request.text("context", MESSAGE_BYTES, "")[-limits.CONTEXT_CHARACTERS :]
        daemon.recognizer.watcher.refresh()
        one_word = request.flag("word")
        pipeline = daemon.recognizer.pipeline(
            live=False, gestures=False, one_word=one_word, mode=daemon.transcript.mode
        )
        pipeline.set_context(context)
        words = final_words(pipeline.feed(ink.samples()) + pipeline.close())
        return {"words": [word.as_map() for word in words]}

    @daemon.operation("shape")
    def shape(request: Request) -> Message:
        from pend.shapes.spotter import Spotter

        around, drawn = _traces(request, "around"), _traces(request, "samples")
        if len(drawn) != 1:
            raise Refusal("bad_request", "`samples` must be one trace")
        gestures, script = (
            daemon.recognizer.gestures,
            daemon.recognizer.watcher.base.language.script,
        )
        ink = [trace * [-1 if script.right_to_left else 1, 1, 1, 1] for trace in around + drawn]
        spotter = Spotter(gestures)
        for trace in ink[:-1]:
            spotter.add(trace)
            spotter.release()
        [spotted] = spotter.add(ink[-1]) + spotter.release()
        found = [(each, gestures.bindings[each.shape]) for each in spotted.matches]
        return {
            "gestures": [
                {"shape": each.shape, "name": action, "text": text, "confidence": each.grade}
                for each, (action, text) in found
            ]
        }

    @daemon.operation("known")
    def known(request: Request) -> Message:
        language = daemon.recognizer.current_reader().language
        words = request.text("text", limits.CONTEXT_CHARACTERS * 10).split()
        return {"known": [word for word in words if language.knows(word.strip(_AROUND_WORDS))]}


def _traces(request: Request, key: str) -> list[Trace]:
    from pend.motor.traces import Lifted, TraceSplitter

    samples = request.samples(key)
    if len(samples) > _MOST_SAMPLES:
        raise Refusal("too_large", f"`{key}` holds at most {_MOST_SAMPLES} samples; send less")
    splitter = TraceSplitter()
    steps = [*splitter.feed(samples), *splitter.lift()]
    return [step.trace for step in steps if isinstance(step, Lifted)]


def _in_one_go(traces: list[Trace]) -> list[Trace]:
    """The traces as if written in this order without a rest, which would close a word."""
    timed = [np.array(trace) for trace in traces]
    for earlier, later in pairwise(timed):
        later[:, MS] += earlier[-1, MS] + _PAUSE_MS - later[0, MS]
    return timed
