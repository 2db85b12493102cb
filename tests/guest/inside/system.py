"""The guest's users, their logins and pend's service, and what a desktop would see."""

import fcntl
import os
import pwd
import subprocess
import termios
import threading
from contextlib import suppress
from pathlib import Path
from unittest import mock

import evdev

from pend.client import Client, Unreachable
from tests.support.daemon import wait_for, words_of

ALICE = pwd.getpwnam("alice").pw_uid
CONSOLES = {"alice": 2, "bob": 3}


def sh(script, check=True):
    done = subprocess.run(script, shell=True, capture_output=True, text=True)
    assert not (check and done.returncode), done.stdout + done.stderr
    return done.stdout.strip()


def as_alice(script, check=True):
    env = f"HOME=/home/alice USER=alice XDG_RUNTIME_DIR=/run/user/{ALICE} NUMBA_CPU_NAME=generic"
    user = ["setpriv", "--reuid=alice", "--regid=alice", "--init-groups", "env", *env.split()]
    done = subprocess.run([*user, "sh", "-c", script], capture_output=True, text=True, cwd="/")
    assert not (check and done.returncode), done.stdout + done.stderr
    return done


def may_read(user, node):
    return not subprocess.run(["runuser", "-u", user, "--", "test", "-r", node]).returncode


def in_front():
    session = sh("loginctl show-seat seat0 -p ActiveSession --value")
    facts = sh(f"loginctl show-session {session} -p Name -p State", False) if session else ""
    return facts.split()[0].removeprefix("Name=") if "State=active" in facts else None


def log_in(user):
    """At a text console, which gives a seat and with it the rights of `uaccess`."""
    console = f"tty{CONSOLES[user]}"
    if not sh(f"pgrep -u {user} -t {console} -x bash", check=False):
        sh(f"systemd-run -p StandardInput=tty -p TTYPath=/dev/{console} /bin/login -f {user}")
        wait_for(lambda: sh(f"pgrep -u {user} -t {console} -x bash", check=False))
    sh(f"chvt {CONSOLES[user]}")
    wait_for(lambda: in_front() == user)


def log_out(user, command="exit"):
    console = os.open(f"/dev/tty{CONSOLES[user]}", os.O_RDWR | os.O_NOCTTY)
    for character in f"{command}\n":
        fcntl.ioctl(console, termios.TIOCSTI, character.encode())
    os.close(console)
    wait_for(lambda: not sh(f"pgrep -u {user} -x bash", check=False) and in_front() != user)


def is_grabbed(node):
    """Trying would take the device for a moment, so ask only when pend has settled."""
    device = evdev.InputDevice(node)
    try:
        device.grab()
    except OSError:
        return True
    finally:
        device.close()
    return False


class Service:
    """Alice's daemon, as systemd runs it."""

    def __init__(self):
        runtime = mock.patch.dict(os.environ, XDG_RUNTIME_DIR=f"/run/user/{ALICE}")
        wait_for(Path(f"/run/user/{ALICE}/pend").exists)
        with runtime, mock.patch("os.getuid", lambda: ALICE):
            self.client = Client((), timeout=60)
        self.request = self.client.request
        self.wait_ready()

    def wait_ready(self):
        def ready():
            with suppress(Unreachable):
                return self.request("status")["state"] != "starting"

        wait_for(ready, 300)

    @property
    def pid(self):
        return int(as_alice("systemctl --user show pend -p MainPID --value").stdout)

    @property
    def open_devices(self):
        found = set()
        for descriptor in Path(f"/proc/{self.pid}/fd").iterdir():
            with suppress(OSError):
                found.add(str(descriptor.readlink()))
        return {path for path in found if path.startswith(("/dev/input", "/dev/hidraw"))}

    def source(self, *drivers):
        """The one that is plugged in and has such a driver."""
        found = [
            each
            for each in self.request("status")["sources"]
            if each.get("driver") in (drivers or ("hid", "evdev")) and each["state"] != "unplugged"
        ]
        return found[-1] if found else {}

    def wait(self, state, *drivers):
        with suppress(AssertionError):
            wait_for(lambda: self.source(*drivers).get("state") == state, 20)
        assert self.source(*drivers).get("state") == state, self.request("status")
        return self.source(*drivers)

    def text_of(self, act):
        """The words that stand once `act` is over."""
        self.request("context", text="")
        before = self.request("status")
        act()
        threading.Event().wait(0.5)  # for the driver to pass on the last lift
        self.request("context", text="")
        events = self.request("since", session=before["session"], seq=before["text_seq"])["events"]
        return " ".join(word["text"] for word in words_of(events))


class Desktop:
    """libinput, which every desktop reads its devices through."""

    def __init__(self, *nodes):
        self._process = subprocess.Popen(
            ["stdbuf", "-oL", "libinput", "debug-events"],
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        self.lines = []
        threading.Thread(target=self._read, daemon=True).start()
        names = {Path(node).name for node in nodes}
        wait_for(
            lambda: any(line.split()[0].strip("-") in names for line in self.lines if line[1:])
        )
        self.sees(lambda: None)

    def sees(self, act):
        """The kinds of event that come of `act`."""
        start = len(self.lines)
        act()
        threading.Event().wait(0.5)  # nothing at all may be the right answer
        return {line.split()[1] for line in self.lines[start:] if len(line.split()) > 1}

    def close(self):
        self._process.kill()
        self._process.wait()

    def _read(self):
        for line in self._process.stdout:
            self.lines.append(line)
