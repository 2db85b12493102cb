import os
import subprocess
import sys
from pathlib import Path

import pytest

PROJECT = Path(__file__).resolve().parents[2]


@pytest.mark.timeout(400)
def test_the_wheel_runs_outside_the_checkout(tmp_path):
    def run(*arguments, **variables):
        done = subprocess.run(
            [sys.executable, *arguments],
            cwd=tmp_path,
            env=os.environ | variables,
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    site = tmp_path / "site"
    run("-m", "pip", "install", "--no-deps", "--target", site, PROJECT)
    homes = "import pend, pend_drivers; print(pend.__file__, pend_drivers.__file__)"
    assert all(home.startswith(str(site)) for home in run("-c", homes, PYTHONPATH=site).split())
    assert not list(site.rglob("arabic*.npz"))  # their licence is not pend's
    assert (site / "pend/systemd/pend.service").is_file()
    assert len(run(site / "bin/pend", "demo", PYTHONPATH=site).split()) > 3
