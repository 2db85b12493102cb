"""Damage to a profile's files: what is kept, what is said, and what forgetting leaves."""

import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from random import Random

import numpy as np
import pytest

from pend.core.errors import PendError
from pend.core.ink import Ink
from pend.core.lesson import Lesson, Mark
from pend.profile import schema
from pend.profile.exchange import export, merge
from pend.profile.pages import rows_in
from pend.profile.store import Profile
from pend.shapes.symbol import Symbol
from tests.support.commands import pend
from tests.support.damage import damaged

PAGE = 4096


def ink(seed, points=40):
    return Ink([np.random.default_rng(seed).random((points, 4)).round(3)])


def contents(profile):
    """An item for each thing that was taught."""
    lessons = {(e.text, e.kind, e.marks, e.created, e.digest) for e in profile.lessons()}
    symbols = {(e.name, e.text, e.samples[0].traces[0].tobytes()) for e in profile.symbols()}
    return lessons | symbols | set(profile.words())


def holding(folder, secret):
    return [path.name for path in folder.iterdir() if secret in path.read_bytes()]


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    profile = Profile(tmp_path_factory.mktemp("original"))
    marks = (Mark("e", 0, 1),)
    lessons = [Lesson(ink(n, 30 + 40 * n), f"lesson{n}é", marks=marks[: n % 2]) for n in range(16)]
    symbols = [Symbol("arrow", (ink(99),), text="→")]
    ids = profile.add([(each, [each.text]) for each in lessons], ["Ownword"], symbols)
    profile.keep_learnt("latin/network/x", ids, b"weights" * 2000)
    return profile


@pytest.fixture
def profile(original, tmp_path):
    return Profile(shutil.copytree(original.folder, tmp_path / "profile"))


@pytest.fixture
def released(data, tmp_path):
    """A profile of version 1, which has no checksums and no backup."""
    (tmp_path / "old").mkdir()
    profile = Profile(tmp_path / "old")
    shutil.copyfile(data / "released/8b16bae/pend/profile.sqlite3", profile.path)
    return profile


def test_the_pages_give_the_rows_that_sqlite_gives(original):
    found = [row for _, row in rows_in(original.path.read_bytes())]
    with closing(sqlite3.connect(original.path)) as db:
        for table in ("words", "symbols", "checksums"):
            assert all(list(row) in found for row in db.execute(f"SELECT * FROM {table}"))
        assert all([None, *row[1:]] in found for row in db.execute("SELECT * FROM lessons"))


@pytest.mark.parametrize("name", ["profile.sqlite3", "profile.sqlite3.backup", "profile.cache-*"])
def test_damage_to_any_one_file_loses_nothing(original, tmp_path, name):
    wanted, random, noticed = contents(original), Random(name), 0
    for run in range(120 if name == "profile.sqlite3" else 12):
        folder = shutil.copytree(original.folder, tmp_path / str(run))
        [path] = folder.glob(name)
        path.write_bytes(broken := damaged(path.read_bytes(), random))
        profile = Profile(folder)
        assert contents(profile) == wanted, run
        assert profile.learnt("latin/network/x") in (b"weights" * 2000, *[None] * ("*" in name))
        assert profile.files.backup.read_bytes() == profile.path.read_bytes()
        for notice in profile.notices():
            assert not notice.is_loss and profile.files.copies()[0].read_bytes() == broken
            noticed += 1
        assert profile.add_words(["more"]) == 1
    assert noticed > 80 if name == "profile.sqlite3" else not noticed


@pytest.mark.parametrize("backup", ["damaged", "missing"])
def test_without_a_sound_backup_a_loss_is_told_and_nothing_is_made_up(original, tmp_path, backup):
    wanted, random, shares = contents(original), Random(backup), []
    for run in range(80):
        profile = Profile(shutil.copytree(original.folder, tmp_path / str(run)))
        for path in (profile.path, profile.files.backup):
            path.write_bytes(damaged(path.read_bytes(), random) or b"?")
        if backup == "missing":
            profile.files.backup.unlink()
        found = contents(profile)
        assert found <= wanted, run
        assert found == wanted or profile.notices()[0].is_loss, run
        shares.append(len(found) / len(wanted))
    assert np.median(shares) > 0.9


def test_a_profile_that_has_vanished_comes_back_from_its_backup(original, profile):
    profile.path.unlink()
    assert contents(profile) == contents(original) and profile.notices()


def test_a_released_profile_loses_only_what_was_hit(released):
    wanted, whole = contents(released), released.path.read_bytes()
    with closing(sqlite3.connect(released.path)) as db:
        [stored] = db.execute("SELECT ink FROM lessons WHERE text = 'above'").fetchone()
    weights, at = len(whole) // PAGE // 2 * PAGE, whole.index(stored[:40]) + 30
    for broken, lost in [
        (whole[:weights] + bytes(PAGE) + whole[weights + PAGE :], []),
        (bytes(PAGE) + whole[PAGE:], []),
        (whole[:at] + bytes([whole[at] ^ 4]) + whole[at + 1 :], ["above"]),
    ]:
        released.forget()
        released.path.write_bytes(broken)
        assert [item[0] for item in wanted - contents(released)] == lost
        assert released.notices() and released.learnt_for("latin/network")


def test_a_profile_that_was_set_aside_is_named_and_can_be_imported(released):
    wanted, whole = contents(released), released.path.read_bytes()
    aside = released.path.rename(released.folder / "profile.sqlite3.damaged-1")
    aside.write_bytes(b"junk" * 8 + whole[32:])
    [notice] = released.notices()
    assert f"pend profile import {aside}" in notice.message
    assert merge(released, aside)[:3:2] == (20, 1)
    assert contents(released) == wanted
    assert "import" not in released.notices()[0].message


def test_forgetting_reaches_every_copy_and_spares_the_rest(profile):
    shutil.copy(profile.path, profile.folder / "profile.sqlite3.damaged-1")
    profile.path.write_bytes(bytes(100) + profile.path.read_bytes()[100:])
    (profile.folder / "notes.txt").write_text("not pend's")
    [lesson] = [each for each in profile.lessons() if each.text == "lesson3é"]
    assert len(holding(profile.folder, lesson.digest)) == 4
    profile.remove_lessons([lesson.id])
    profile.remove_words(["Ownword"])
    profile.remove_symbol("arrow")
    for secret in (lesson.digest, b"lesson3", b"Ownword", b"arrow", b"weights"):
        assert holding(profile.folder, secret) == []
    assert len(holding(profile.folder, b"lesson4")) == 4
    profile.forget()
    assert [path.name for path in profile.folder.iterdir()] == ["notes.txt"]


ON_A_FULL_DISK = """
import shutil, sys
from contextlib import suppress
from pathlib import Path
from pend.profile.store import Profile

profile = Profile(shutil.copytree(sys.argv[1], Path(sys.argv[2], "profile")))
shutil.copy(profile.path, profile.folder / "profile.sqlite3.damaged-1")
def fill():
    with suppress(OSError), open(f"{sys.argv[2]}/filler", "ab", buffering=0) as filler:
        while True:
            filler.write(bytes(4096))
fill()
profile.remove_lessons([4])
assert not any(b"lesson3" in path.read_bytes() for path in profile.folder.iterdir())
fill()
with profile.path.open("r+b") as file:
    file.write(bytes(100))
assert len(profile.lessons()) == 15 and "cannot be saved" in profile.notices()[0].message
profile.forget()
print(list(profile.folder.iterdir()))
"""


def test_on_a_full_disk_a_damaged_profile_is_read_and_forgetting_works(original, tmp_path):
    if subprocess.run(["unshare", "-rm", "true"]).returncode:
        pytest.skip("user namespaces are not allowed")
    script = 'mount -t tmpfs -o size=2m none "$4" && exec "$1" -c "$2" "$3" "$4"'
    arguments = [sys.executable, ON_A_FULL_DISK, original.folder, tmp_path]
    assert (
        subprocess.check_output(["unshare", "-rm", "sh", "-c", script, "-", *arguments]) == b"[]\n"
    )


def test_a_table_that_is_added_later_is_checked_and_salvaged(profile, monkeypatch):
    more = ("CREATE TABLE fonts (name TEXT PRIMARY KEY, letters BLOB NOT NULL)",)
    monkeypatch.setattr(schema, "MIGRATIONS", (*schema.MIGRATIONS, more))
    monkeypatch.setattr(schema, "VERSION", len(schema.MIGRATIONS))
    try:
        profile._file.write(lambda db: db.execute("INSERT INTO fonts VALUES ('runes', x'07')"))
        profile.path.write_bytes(profile.path.read_bytes().replace(b"runes", b"ruins"))
        assert profile._rows("SELECT * FROM fonts") == [("runes", b"\7")]
    finally:
        schema.tables.cache_clear()
        schema._structure_of.cache_clear()


def test_a_damaged_export_is_imported_rightly_or_says_what_is_wrong(original, tmp_path):
    export(original, tmp_path / "export")
    wanted, whole, random = contents(original), (tmp_path / "export").read_bytes(), Random(0)
    at_a_line = whole[: whole.rindex(b"\n", 0, -1) + 1]
    for run, broken in enumerate([at_a_line, *(damaged(whole, random) for _ in range(40))]):
        (tmp_path / "export").write_bytes(broken)
        profile = Profile(tmp_path / str(run))
        try:
            warning = merge(profile, tmp_path / "export").warning
        except PendError as error:
            assert "\n" not in str(error) and not contents(profile)
        else:
            assert contents(profile) == wanted or (warning and contents(profile) < wanted)


def test_doctor_tells_of_a_repair(profile, capsys, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(profile.folder.parent))
    profile = Profile(profile.folder.rename(profile.folder.with_name("pend")))
    os.truncate(profile.path, PAGE)
    said = pend(capsys, "doctor").out
    assert "note   profile: the profile was damaged and has been repaired" in said
    assert "lessons 16, words 17, symbols 1" in said
