"""Each stored file, damaged at seeded places: the right result or one clear line, never a crash.

The profile and its export have tests of their own, in tests/profile.
"""

import os
import shutil
import subprocess
import sys
from random import Random

import numpy as np
import pytest

from pend import PendError, read_ink
from pend.core import keys
from pend.core.paths import MODELS, config_dir
from pend.core.settings import load_config
from pend.readers.network.model import NetworkModel
from pend.text.language_file import LanguageFile
from tests.support.commands import pend
from tests.support.damage import damaged
from tests.support.kernels import copy_of_the_cache


def outcomes(path, load, runs):
    """What `load` gives for each damaged copy that it does not refuse."""
    whole, random = path.read_bytes(), Random(path.name)
    refused = 0
    for _ in range(runs):
        path.write_bytes(damaged(whole, random))
        try:
            yield load(path)
        except PendError as error:
            assert "\n" not in str(error) and str(path) in str(error)
            refused += 1
    path.write_bytes(whole)
    assert refused


def same(one, other):
    if hasattr(one, "__dict__") and not isinstance(one, type):
        return same(vars(one), vars(other))
    if isinstance(one, dict):
        return one.keys() == other.keys() and all(same(one[key], other[key]) for key in one)
    if isinstance(one, list | tuple):
        return len(one) == len(other) and all(map(same, one, other))
    return np.array_equal(one, other) if isinstance(one, np.ndarray) else one == other


@pytest.fixture
def stored(data):
    return data / "released/8b16bae"


def test_a_language(stored, tmp_path):
    path = shutil.copyfile(stored / "pend/languages/es.npz", tmp_path / "es.npz")
    right = LanguageFile.load(path)
    assert all(same(each, right) for each in outcomes(path, LanguageFile.load, 300))


def test_a_model(tmp_path):
    path = shutil.copyfile(MODELS / "latin.npz", tmp_path / "latin.npz")
    right = NetworkModel.load(path).digest
    assert all(each.digest == right for each in outcomes(path, NetworkModel.load, 20))


@pytest.mark.parametrize("name", ["pend/config.toml", "written.jsonl", "written.inkml", "capture"])
def test_text_that_people_may_edit(stored, data, tmp_path, name):
    """It has no checksum, so a changed digit is taken as meant."""
    source = data.parent / "cases/tablets/xppen-button2-in-air.txt"
    source = source if name == "capture" else stored / name
    path = shutil.copyfile(source, tmp_path / source.name)
    load = load_config if "config" in name else lambda path: list(read_ink(path))
    assert len(list(outcomes(path, load, 150))) < 150


def test_keys(capsys, tmp_path):
    path = tmp_path / "laptop.key"
    assert (
        pend(capsys, "keys", "add", "laptop", "--address", "127.0.0.1:7395", "--out", path).code
        == 0
    )
    list(outcomes(path, keys.read_client_key, 100))
    for path in [path for path in config_dir().rglob("*") if path.is_file()]:
        list(outcomes(path, lambda _: (keys.server_keys(), keys.allowed_key("laptop")), 100))


def test_compiled_kernels(stored, recognizer, tmp_path):
    recognizer.warm_up()
    env = os.environ | copy_of_the_cache(tmp_path)
    small = sorted(tmp_path.rglob("*.kernel"), key=lambda path: path.stat().st_size)[:8]
    for path in small:
        path.write_bytes(damaged(path.read_bytes(), Random(path.name.split(".")[1])))
    command = [sys.executable, "-m", "pend", "recognize", stored / "written.jsonl"]
    done = subprocess.run(command, env=env, capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "above\n", "")
