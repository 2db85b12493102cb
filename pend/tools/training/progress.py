"""Errors on `dev` ink while a network trains."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from pend.core.ink import Ink
from pend.engine.recognizer import Recognizer
from pend.readers.network.model import NetworkModel
from pend.tools.evaluation.scores import Scores


class DevSet(NamedTuple):
    pieces: Sequence[Ink]
    language: str
    word: bool = True
    alphabet: str | None = None


def dev_errors(model: NetworkModel, sets: Mapping[str, DevSet], path: Path) -> str:
    """Also saves the model at `path`."""
    model.save(path)
    parts = []
    for name, (pieces, language, word, alphabet) in sets.items():
        recognizer = Recognizer(
            language=language, profile=path.with_name("no-profile"), alphabet=alphabet, model=path
        )
        scores = Scores(lambda _: True)
        for ink in pieces:
            scores.add(ink, recognizer.recognize(ink, word=word), 0.0)
        figures = scores.as_map()
        parts.append(f"{name} CER {figures['cer']} WER {figures['wer']}")
    return ", ".join(parts)
