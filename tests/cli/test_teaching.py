import json

import pytest

from pend.core.ink import Ink
from pend.core.lesson import Lesson, Mark
from pend.formats import rows
from pend.motor.synthesis import write
from pend.profile.store import Profile
from pend.shapes.symbol import Symbol
from tests.support.commands import pend


def saved(path, *inks):
    path.write_text("".join(rows.write(inks)))
    return path


def test_teach_list_and_forget(capsys, tmp_path, learner):
    watcher = learner.watcher
    own = ("--profile", watcher.profile.folder)
    inks = [write("Zorbel went home"), write("the old man"), Ink(write("cat").traces, "elephant")]
    file = saved(tmp_path / "ink.jsonl", *inks, Ink(write("a").traces))
    taught = pend(capsys, "teach", file, *own)
    assert taught.lines == ["learnt from 6 words"]
    assert "not learning from 1" in taught.err and "left out 1 piece" in taught.err
    assert learner.current_reader() is not watcher.base and not watcher.is_behind

    first, _, doubted, word = pend(capsys, "profile", *own).lines
    assert first.endswith("Zorbel went home") and word.split() == ["word", "Zorbel"]
    assert "not learnt from" in doubted
    assert "no lesson 9" in pend(capsys, "profile", "forget", 1, 9, *own).complaint
    assert "--all" in pend(capsys, "profile", "forget", *own).complaint
    pend(capsys, "profile", "forget", 1, *own)
    assert len(pend(capsys, "profile", "list", *own).lines) == 2
    pend(capsys, "profile", "forget", "--all", *own)
    assert pend(capsys, "profile", *own).lines == []
    assert learner.current_reader() is watcher.base


def test_what_cannot_be_taught_is_refused_in_one_line(capsys, tmp_path):
    bare = saved(tmp_path / "bare.jsonl", Ink(write("a").traces))
    good = saved(tmp_path / "good.jsonl", write("a"))
    assert "label" in pend(capsys, "teach", good, bare).complaint
    assert "missing" in pend(capsys, "teach", good, tmp_path / "missing.jsonl").complaint
    assert "folder" in pend(capsys, "teach", good, "--profile", good).complaint
    assert "200 words" in pend(capsys, "evaluate", "--adapt", good).complaint
    assert not Profile().path.exists()


@pytest.fixture
def export(capsys, tmp_path):
    ink, profile = write("it"), Profile(tmp_path / "old")
    lessons = [(Lesson(ink, "it", "marks", (Mark("it", 0.1, 0.9),)), ["Brought"])]
    profile.add(lessons, ["Zoë"], [Symbol("arrow", (ink, ink), text="→")])
    path = tmp_path / "export.jsonl"
    assert pend(capsys, "profile", "export", path, "--profile", profile.folder).code == 0
    return path


def test_an_export_is_private_and_comes_back_whole_and_once(capsys, tmp_path, export):
    assert export.stat().st_mode & 0o777 == 0o600
    for _ in range(2):
        assert pend(capsys, "profile", "import", export).code == 0
    pend(capsys, "profile", "export", tmp_path / "again.jsonl")
    assert (tmp_path / "again.jsonl").read_text() == export.read_text()
    assert "itself" in pend(capsys, "profile", "export", Profile().path).complaint


@pytest.mark.parametrize(
    "change",
    [{"lesson": 5}, {"lesson": ""}, {"ink": None}, {"created": 1e99}, {"marks": [["i", 0, 99]]}],
)
def test_a_bad_line_imports_nothing(capsys, export, change):
    lesson = json.loads(export.read_text().splitlines()[1])
    export.write_text(export.read_text() + json.dumps(lesson | change) + "\n")
    assert "line 5" in pend(capsys, "profile", "import", export).complaint
    assert not Profile().path.exists()
