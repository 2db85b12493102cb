"""The fuzzer's inputs: the sound ones that it starts from, and in `found` any that once failed."""

from pathlib import Path

import pytest

from tests.fuzz.targets import TARGETS, seeds

FOUND = Path(__file__).with_name("found")


@pytest.mark.parametrize("name", TARGETS)
def test_sound_inputs_are_read_and_others_get_one_line(name, tmp_path):
    target = TARGETS[name][0]
    for seed in seeds(name, tmp_path):
        getattr(target, "__wrapped__", target)(seed, tmp_path)
    for path in FOUND.glob(f"{name}.*"):
        target(path.read_bytes(), tmp_path)
