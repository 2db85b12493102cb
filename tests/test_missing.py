import os
import subprocess
import sys
from pathlib import Path

TESTS = """
import pytest
from tests.apps.programs import require

@pytest.mark.parametrize("_", range(3))
def test_editor(_):
    require("nvim")

def test_tool():
    require("sway")

def test_data():
    pytest.skip("../shared is not there")
"""


def test_a_run_ends_with_each_missing_thing_and_its_cure(tmp_path):
    (tmp_path / "test_lacking.py").write_text(TESTS)
    env = os.environ | {"PATH": "", "CI": "", "PYTHONPATH": str(Path(__file__).parents[1])}
    command = [sys.executable, "-m", "pytest", "-q", "-p", "tests.conftest"]
    said = subprocess.check_output(command, cwd=tmp_path, env=env, text=True).splitlines()
    assert said[-4:-2] == [
        "3 tests skipped: nvim is not installed; sudo apt install neovim",
        "1 test skipped: sway is not installed; sudo apt install sway",
    ]
    assert "CONTRIBUTING.md" in said[-2]
