"""What earlier releases stored still opens, whole, and their commands and flags still exist."""

import argparse
import json
import shutil
import sqlite3
from contextlib import closing
from functools import partial
from importlib import import_module

import pytest

from pend import Recognizer, read_ink
from pend.cli.main import COMMANDS
from pend.core.paths import config_dir, data_dir
from pend.core.settings import load_config
from pend.profile import schema
from pend.profile.store import Profile
from pend.text.catalog import load_language
from tests.support import commands

RELEASES = ["8b16bae"]
STORED = {"flags.json", "pend", "written.jsonl", "written.inkml", "export.jsonl", "star.jsonl"}


@pytest.fixture(params=RELEASES)
def release(request, data):
    """The release's folder, with what it stored in the user's own places."""
    folder = data / "released" / request.param
    for target in (data_dir(), config_dir()):
        shutil.copytree(folder / "pend", target, copy_function=shutil.copyfile)
        for each in (target, target / "languages"):
            each.chmod(0o700)
    return folder


@pytest.fixture
def pend(capsys):
    return partial(commands.pend, capsys)


def contents(profile):
    lessons = [(e.text, e.kind, e.marks, e.created, len(e.ink.traces)) for e in profile.lessons()]
    symbols = [(each.name, each.text, len(each.samples)) for each in profile.symbols()]
    return lessons, profile.words(), symbols


def test_these_tests_cover_all_that_is_there(data):
    folders = [path for path in (data / "released").iterdir() if path.is_dir()]
    assert sorted(path.name for path in folders) == sorted(RELEASES)
    assert all({path.name for path in folder.iterdir()} == STORED for folder in folders)


def test_the_profile_is_read_as_it_is_and_upgraded_at_the_first_change(release):
    profile = Profile()
    before = lessons, words, symbols = contents(profile)
    assert (len(lessons), lessons[0][0], lessons[-1][0]) == (20, "above", "architect")
    assert {"Okonkwo", "x86-64"} <= set(words) and symbols[0][1] == "★"
    assert profile.path.read_bytes() == (release / "pend/profile.sqlite3").read_bytes()
    profile.add_words(["Okonkwo"])
    with closing(sqlite3.connect(profile.path)) as db:
        assert db.execute("PRAGMA user_version").fetchone() == (schema.VERSION,)
    assert contents(Profile()) == before


def test_the_profile_still_shapes_the_reading(release, pend):
    assert pend("recognize", "--word", release / "star.jsonl").lines == ["★"]
    recognizer = Recognizer()
    assert recognizer.current_reader().allographs and not recognizer.watcher.is_behind


def test_the_export_holds_what_the_profile_does(release, pend, tmp_path):
    assert pend("profile", "import", release / "export.jsonl", "--profile", tmp_path).code == 0
    assert contents(Profile(tmp_path)) == contents(Profile())


def test_the_settings_open(release):
    assert load_config().tablet and load_config().gestures


def test_an_added_language_keeps_its_words(release, pend):
    assert load_language("es").knows("balo") and not load_language("es").knows("the")
    assert pend("recognize", "--language", "es", release / "written.jsonl").code == 0


@pytest.mark.parametrize("name", ["written.jsonl", "written.inkml"])
def test_converted_ink_opens(release, recognizer, name):
    [ink] = read_ink(release / name)
    assert ink.text == recognizer.recognize(ink).text == "above"


def test_a_recording_of_a_later_version_is_refused(pend, tmp_path):
    row = {"recording": 2, "strokes": [[[0, 0, 0], [0, 1, 10]]]}
    (tmp_path / "later.jsonl").write_text(json.dumps(row))
    assert "upgrade pend" in pend("recognize", tmp_path / "later.jsonl").complaint


def flags_of(parser):
    flags = set()
    for action in parser._actions:
        flags.update(action.option_strings)
        if isinstance(action, argparse._SubParsersAction):
            flags.update(*map(flags_of, action.choices.values()))
    return flags


def test_every_command_and_flag_is_still_there(release):
    for command, flags in json.loads((release / "flags.json").read_text()).items():
        assert command in COMMANDS
        parser = argparse.ArgumentParser()
        import_module(f"pend.cli.{command}").arguments(parser)
        assert set(flags) <= flags_of(parser), command
