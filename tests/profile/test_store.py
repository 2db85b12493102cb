import resource
import signal
import subprocess
import sys

import numpy as np
import pytest

from pend.core.errors import PendError
from pend.core.lesson import Lesson, Mark
from pend.motor.synthesis import write
from pend.profile import schema
from pend.profile.database import Database
from pend.profile.store import Profile
from pend.shapes.symbol import Symbol

TEACH_FOR_EVER = """
import sys
import numpy as np
from pend.core.errors import PendError
from pend.core.ink import Ink
from pend.core.lesson import Lesson
from pend.profile.store import Profile

for n in range(5000):
    ink = Ink([np.random.default_rng(n).random((2000, 4))])
    try:
        Profile(sys.argv[1]).add([(Lesson(ink, f"w{n}"), [f"w{n}"])])
    except PendError as error:
        sys.exit(str(error))
    print(f"w{n}", flush=True)
"""


@pytest.fixture
def profile(tmp_path):
    return Profile(tmp_path / "what? #1")


def test_reading_and_removing_create_nothing(profile):
    assert profile.words() == profile.lessons() == profile.symbols() == []
    assert not profile.remove_words(["a"]) and not profile.remove_symbol("a")
    assert not profile.remove_lessons([1]) and not profile.keep_learnt("m", [], b"")
    profile.forget()
    assert not profile.folder.exists()


def test_it_is_a_private_file_with_a_backup_whose_stamp_follows_each_change(profile):
    stamps = {profile.stamp()}
    for word in ["Zoë", "x'); DROP TABLE words; --".replace(" ", "_"), "pend"]:
        assert profile.add_words([word]) == 1
        stamps.add(profile.stamp())
    assert len(stamps) == 4 and len(profile.words()) == 3
    assert profile.add_words(["Zoe\N{COMBINING DIAERESIS}"]) == 0
    modes = {path: path.stat().st_mode & 0o777 for path in profile.folder.iterdir()}
    assert modes == {profile.path: 0o600, profile.files.backup: 0o600}
    assert profile.folder.stat().st_mode & 0o777 == 0o700


def test_lessons_and_symbols_come_back_as_they_went_in(profile):
    ink = write("it")
    ink.traces[0][:, 2] = np.nan
    profile.add([(Lesson(ink, "it", "marks", (Mark("it", 0, 0.9),)), [])])
    profile.put_symbol(Symbol("arrow", (ink, ink), text="→"))
    [lesson], [symbol] = profile.lessons(), profile.symbols()
    assert (lesson.text, lesson.kind, lesson.marks) == ("it", "marks", (("it", 0, 0.9),))
    np.testing.assert_array_equal(lesson.ink.traces[0], ink.traces[0])
    assert (symbol.name, symbol.text, len(symbol.samples)) == ("arrow", "→", 2)


def test_a_second_label_replaces_the_first_and_all_that_it_brought(profile):
    ink = write("Tarn")
    first = profile.add([(Lesson(ink, "Tanr"), ["Tanr"])])
    assert profile.add([(Lesson(ink, "Tanr"), ["Tanr"])]) == first
    assert profile.keep_learnt("model", first, b"weights")
    profile.add([(Lesson(ink, "Tarn"), ["Tarn"])])
    assert [lesson.text for lesson in profile.lessons()] == profile.words() == ["Tarn"]
    assert profile.learnt("model") is None
    assert not profile.keep_learnt("model", first, b"weights")


def test_what_is_forgotten_leaves_the_file(profile):
    ids = profile.add([(Lesson(write("a"), "hunter2"), ["hunter2"])], words=["kept"])
    assert b"hunter2" in profile.path.read_bytes()
    profile.remove_lessons(ids)
    assert b"hunter2" not in profile.path.read_bytes()
    assert profile.words() == ["kept"]


def test_a_mistaken_query_is_no_sign_of_damage(profile):
    profile.add_words(["kept"])
    with pytest.raises(PendError, match="no such column"):
        Database(profile.folder).read(lambda db: db.execute("SELECT nothing_ FROM words"), None)
    assert not profile.notices() and profile.words() == ["kept"]


def test_a_migration_that_fails_leaves_the_file_as_it_was(profile, monkeypatch):
    profile.add_words(["kept"])
    before = profile.path.read_bytes()
    later = (*schema.MIGRATIONS, ("DELETE FROM words", "ALTER TABLE nowhere ADD COLUMN x"))
    monkeypatch.setattr(schema, "MIGRATIONS", later)
    monkeypatch.setattr(schema, "VERSION", len(later))
    with pytest.raises(PendError, match="nowhere"):
        profile.add_words(["more"])
    assert profile.path.read_bytes() == before


def test_a_newer_profile_is_left_alone(profile, monkeypatch):
    with monkeypatch.context() as later:
        later.setattr(schema, "VERSION", 9)
        profile.add_words(["a"])
    before = profile.path.read_bytes()
    with pytest.raises(PendError, match="upgrade pend"):
        profile.add_words(["b"])
    with pytest.raises(PendError, match="upgrade pend"):
        profile.forget()
    assert profile.path.read_bytes() == before


def test_kill_loses_nothing_that_was_acknowledged(profile):
    command = [sys.executable, "-c", TEACH_FOR_EVER, profile.folder]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as teacher:
        told = [teacher.stdout.readline().strip() for _ in range(8)]
        teacher.send_signal(signal.SIGKILL)
        told += teacher.stdout.read().split()
    kept = [lesson.text for lesson in profile.lessons()]
    assert kept[: len(told)] == told and sorted(kept) == profile.words()


def test_a_file_that_cannot_grow_loses_nothing_that_was_acknowledged(profile):
    teacher = subprocess.run(
        [sys.executable, "-c", TEACH_FOR_EVER, profile.folder],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (300_000, 300_000)),
        capture_output=True,
        text=True,
    )
    assert "free space" in teacher.stderr and len(teacher.stderr.splitlines()) == 1
    assert [lesson.text for lesson in profile.lessons()] == teacher.stdout.split() != []
