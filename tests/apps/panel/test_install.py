"""The panel's unit, desktop entry and icon, and what `pend panel` says where it cannot start."""

import json
import os
import subprocess
import sys

import pytest
from PySide6.QtCore import QRect

from pend.apps.panel.placement import Placement
from pend.apps.service import launcher, units
from pend.cli import service
from pend.core.errors import PendError
from pend.core.paths import config_dir
from tests.apps.programs import becomes, require
from tests.support.commands import pend
from tests.support.daemon import PEND


@pytest.fixture
def no_systemd(home, monkeypatch):
    monkeypatch.setattr(units, "systemctl", lambda *_: subprocess.CompletedProcess([], 0))
    monkeypatch.setattr(units, "RULES_FOLDERS", [home / "rules"])


def test_the_desktop_entry_starts_this_pend_also_from_an_awkward_path(
    home, no_systemd, monkeypatch, capsys
):
    require("desktop-file-validate", "/usr/bin/python3")
    script = home / 'my $HOME "café"/pend'
    script.parent.mkdir()
    script.write_text(f'#!/bin/sh\necho "$@" >{home}/started\n')
    script.chmod(0o755)
    with monkeypatch.context() as patch:
        patch.setattr(service, "_compile", lambda _: None)
        patch.setattr(sys, "executable", str(script.with_name("python")))
        pend(capsys, "service", "install", "--panel")
    assert " panel --hidden\n" in units.unit_path(units.PANEL).read_text()
    assert units.unit_path(units.TYPIST).exists() and launcher.icon_path().exists()
    subprocess.run(["desktop-file-validate", launcher.entry_path()], check=True)
    launch = "from gi.repository import Gio; Gio.DesktopAppInfo.new('pend-panel.desktop').launch()"
    subprocess.run(["/usr/bin/python3", "-I", "-c", launch], check=True)
    becomes(lambda: (home / "started").exists() and (home / "started").read_text(), "panel\n")

    pend(capsys, "service", "install")
    assert units.unit_path(units.PANEL).exists(), "a later install keeps it"
    pend(capsys, "service", "install", "--no-panel")
    assert not any(p.exists() for p in (units.unit_path(units.PANEL), launcher.entry_path()))


def test_without_qt_both_commands_name_the_extra(no_systemd, monkeypatch, capsys):
    monkeypatch.setattr("pend.apps.panel.toolkit.find_spec", lambda _: None)
    assert "extra `panel`" in pend(capsys, "service", "install", "--panel").complaint
    hide = (
        "import sys; sys.modules['PySide6'] = None; from pend.cli.main import main; main(['panel'])"
    )
    done = subprocess.run([sys.executable, "-c", hide], capture_output=True, text=True)
    assert "extra `panel`" in done.stderr and done.stderr.count("\n") == 1


def test_without_a_display_it_says_so_in_one_line():
    env = {name: value for name, value in os.environ.items() if "DISPLAY" not in name}
    done = subprocess.run([*PEND, "panel"], env=env, capture_output=True, text=True)
    assert done.returncode == 1 and done.stderr.count("\n") == 1
    assert "start it from your desktop" in done.stderr


def test_the_place_is_kept_and_a_damaged_file_costs_only_that():
    screen, placement = QRect(0, 0, 1600, 900), Placement()
    placement.move_to(100, 200, screen)
    placement.save()
    assert Placement.load().rect(screen).topLeft().toTuple() == (100, 200)
    path = config_dir() / "panel.json"
    for damaged in ("", "[]", '{"version": 1, "across": "x"}', '{"version": 1, "across": NaN}'):
        path.write_text(damaged)
        assert Placement.load() == Placement()
    path.write_text(json.dumps({"version": 2}))
    with pytest.raises(PendError, match="upgrade"):
        Placement.load()
