"""The Persian Online Handwriting Database."""

from pathlib import Path

from pend.core.ink import MS, mirrored
from pend.formats.files import read_ink
from pend.motor.track import Track
from pend.text.script import shipped_script
from pend.tools.training.corpus import CorpusItem

ARABIC, PERSIAN = shipped_script("arabic"), shipped_script("persian")


def load_poh(data: Path, split: str) -> list[CorpusItem]:
    """Each label has as many characters as its spelling has labels."""
    pieces = []
    for folder in ("poh-persian", "poh-persian-text"):
        for ink in read_ink(data / "scripts" / folder / f"{split}.jsonl.xz"):
            text = PERSIAN.composed(PERSIAN.spelling(" ".join((ink.text or "").split())))
            traces = [trace[:, : MS + 1] for trace in mirrored(ink).traces if len(trace)]
            if text and traces and PERSIAN.can_spell(text):
                kind = "text" if ink.extra["kind"] == "text" else "word"
                pieces.append(CorpusItem(kind, ink.writer or "", text, Track.of(traces)))
    return pieces
