"""A real daemon for a test, in folders of its own."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from unittest import mock

import zmq

from pend.apps.playback import as_rows
from pend.client import Client, Unreachable

PATIENCE = 150
"""Seconds. Generous, since the first daemon on a machine compiles the recogniser."""

PEND = [sys.executable, "-m", "pend"]
_FOLDERS = {"XDG_RUNTIME_DIR": "run", "XDG_CONFIG_HOME": "config", "XDG_DATA_HOME": "data"}


def wait_for(condition, timeout=60):
    """Returns the first true value of `condition()`."""
    end = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < end, f"still false after {timeout} s"
        time.sleep(0.05)
    return value


def rows_of(ink):
    """The samples of a piece as the `ink` operation takes them."""
    return as_rows(ink.samples())


def words_of(events):
    """The word events that stand once every `replaces` is applied, as a client works it out."""
    words = []
    for event in events:
        if event["type"] in ("word", "gesture"):
            gone = [i for i, word in enumerate(words) if word["id"] in event["replaces"]]
            words = [word for word in words if word["id"] not in event["replaces"]]
            if event["type"] == "word" and event["text"]:
                words.insert(gone[0] if gone else len(words), event)
    return words


def events_until(client, text_seq):
    """What a client receives up to that `text` event; each answer to `ink` names the last one."""
    events = []
    while (
        not events or events[-1]["type"] not in ("word", "gesture") or events[-1]["seq"] < text_seq
    ):
        events.append(client.receive(60))
        assert events[-1], f"no text event {text_seq}"
    return events


def next_event(client, **keys):
    """The next event that has these keys."""
    while True:
        event = client.receive(60)
        assert event, f"no event with {keys}"
        if keys.items() <= event.items():
            return event


class Daemon:
    """`pend serve` with these arguments. `root` is a folder like the `home` fixture's."""

    def __init__(self, *arguments, root=None, env=None, command=PEND):
        self.arguments = [str(argument) for argument in arguments]
        if "--source" not in self.arguments:
            self.arguments += ["--source", "none"]
        self.command = command
        self._own_root = root is None
        self.root = Path(root or tempfile.mkdtemp(prefix="pend-"))
        for name in _FOLDERS.values():
            (self.root / name).mkdir(mode=0o700, exist_ok=True)
        folders = {variable: str(self.root / name) for variable, name in _FOLDERS.items()}
        outside = {k: v for k, v in os.environ.items() if k not in ("PEND_KEY", "NOTIFY_SOCKET")}
        # A daemon with a tablet watches the screen lock, but not the developer's.
        no_bus = f"unix:path={self.root}/no-bus"
        buses = {"DBUS_SYSTEM_BUS_ADDRESS": no_bus, "DBUS_SESSION_BUS_ADDRESS": no_bus}
        self.env = outside | folders | buses | (env or {})
        self.control = f"ipc://{self.root}/run/pend/control"
        self.events = f"ipc://{self.root}/run/pend/events"
        self.process = None
        self._clients = []
        self._context = zmq.Context()

    def start(self, wait=True):
        with (self.root / "daemon.log").open("a") as log:
            self.process = subprocess.Popen(
                [*self.command, "serve", *self.arguments],
                env=self.env,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )
        if wait:
            wait_for(self._ready, PATIENCE)
        return self

    def stop(self):
        """Sends SIGTERM and returns the exit code."""
        self.process.terminate()
        return self.process.wait(60)

    def kill(self):
        self.process.kill()
        self.process.wait(60)

    @property
    def log(self):
        return (self.root / "daemon.log").read_text()

    def client(self, *topics):
        """A client that is closed with the daemon. Its subscriptions are live if a daemon runs."""
        client = self.connect(*topics)
        self._clients.append(client)
        if topics and self.process and self.process.poll() is None:
            wait_for(lambda: client._fill() or client._online)
        return client

    def request(self, op, **keys):
        """One operation on a connection of its own, so a `claim` made here does not last."""
        with self.connect() as client:
            return client.request(op, **keys)

    def play(self, ink, source="test", end=True):
        return self.request("ink", source=source, samples=rows_of(ink), end=end)

    def run(self, *arguments, **options):
        """Runs a `pend` command against this daemon."""
        options = {"capture_output": True, "text": True, "timeout": PATIENCE, **options}
        return subprocess.run([*PEND, *map(str, arguments)], env=self.env, **options)

    def socket(self, kind, *topics, **options):
        """A plain REQ, DEALER or SUB socket, connected."""
        socket = self._context.socket(kind)
        socket.rcvtimeo, socket.linger = PATIENCE * 1000, 0
        for option, value in options.items():
            setattr(socket, option, value)
        for topic in topics:
            socket.subscribe(topic)
        socket.connect(self.events if kind == zmq.SUB else self.control)
        self._clients.append(socket)
        return socket

    def close_clients(self):
        while self._clients:
            self._clients.pop().close()

    def close(self):
        self.close_clients()
        self._context.destroy(linger=0)
        if self.process:
            self.kill()
        if self._own_root:
            shutil.rmtree(self.root, ignore_errors=True)

    def __enter__(self):
        try:
            return self.start()
        except BaseException:
            self.close()
            raise

    def __exit__(self, *_):
        self.close()

    def connect(self, *topics):
        with mock.patch.dict(os.environ, XDG_RUNTIME_DIR=self.env["XDG_RUNTIME_DIR"], PEND_KEY=""):
            return Client(topics, timeout=PATIENCE)

    def _ready(self):
        assert self.process.poll() is None, f"the daemon left:\n{self.log}"
        try:
            return self.request("status")["state"] != "starting"
        except Unreachable:
            return False
