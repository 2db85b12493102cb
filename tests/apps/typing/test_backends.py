"""How `pend type` chooses its way, and what it says when there is none."""

import socket
import struct
import subprocess
import threading
from pathlib import Path

import pytest

from pend.apps.typing.settings import load_settings
from pend.core.errors import PendError
from tests.apps.programs import running
from tests.support.daemon import PEND


def refusal(daemon, *arguments, **env):
    daemon.env |= env
    result = daemon.run("type", *arguments)
    assert (result.returncode, result.stdout, result.stderr.count("\n")) == (1, "", 1)
    return result.stderr


def test_outside_a_desktop(late_daemon):
    assert "neither WAYLAND_DISPLAY nor DISPLAY" in refusal(late_daemon)
    assert "check DISPLAY" in refusal(late_daemon, "--way", "x11")
    assert "is not running" in refusal(late_daemon, "--alternatives")


def test_a_compositor_like_gnomes_needs_ibus(late_daemon):
    def offer_nothing():
        connection, _ = server.accept()
        with connection:
            *_, callback = struct.unpack("=6I", connection.recv(24, socket.MSG_WAITALL))
            connection.sendall(struct.pack("=3I", callback, 12 << 16, 0))
            connection.recv(1)

    with socket.socket(socket.AF_UNIX) as server:
        server.bind(f"{late_daemon.env['XDG_RUNTIME_DIR']}/wayland-9")
        server.listen()
        threading.Thread(target=offer_nothing, daemon=True).start()
        message = refusal(late_daemon, "--check", WAYLAND_DISPLAY="wayland-9")
    assert "no virtual keyboards" in message
    assert "install the package ibus" in message


def test_the_state_for_a_bar(daemon):
    command = [*PEND, "type", "--status"]
    with running(command, env=daemon.env, stdout=subprocess.PIPE, text=True) as bar:
        assert bar.stdout.readline() == "connected\n"
        for act, state in [
            (lambda: daemon.preview("may"), "writing"),
            (lambda: daemon.word("maybe", confidence=0.2), "doubtful"),
            (lambda: daemon.word("sure"), "connected"),
            (lambda: daemon.request("pause"), "paused"),
            (lambda: daemon.request("resume"), "connected"),
        ]:
            act()
            assert bar.stdout.readline() == f"{state}\n"


@pytest.mark.parametrize("line", ['key = "hyper+p"', 'key = "ctrl+"', "actions.bold = 3"])
def test_a_wrong_key_is_named_with_its_line(home, line):
    file = Path(home, "config", "pend", "config.toml")
    file.parent.mkdir()
    file.write_text(f"[type]\n{line}\n")
    with pytest.raises(PendError, match=r"config.toml:2: type\.\S+ must be a key"):
        load_settings()


def test_actions_can_be_added_and_switched_off(home):
    file = Path(home, "config", "pend", "config.toml")
    file.parent.mkdir()
    file.write_text('[type.actions]\nsave = false\nbold = "Ctrl+B"\nfull = "F11"\n')
    actions = load_settings().actions
    assert (actions["bold"], actions["full"]) == ((ord("b"), 4), (0xFFC8, 0))
    assert actions["save"] is None
