from dataclasses import replace
from functools import partial

import pytest

from pend import write_ink
from pend.motor.synthesis import write
from tests.support import commands


@pytest.fixture
def pend(capsys):
    return partial(commands.pend, capsys)


@pytest.fixture
def written(tmp_path):
    """A file of synthetic ink, one piece a text, labelled with `labels` or else the texts."""

    def make(*texts, labels=None):
        pairs = zip(texts, labels or texts, strict=True)
        write_ink(tmp_path / "ink.jsonl", [replace(write(t), text=label) for t, label in pairs])
        return tmp_path / "ink.jsonl"

    return make
