"""Who can reach the daemon."""

import contextlib
import os
import pwd
import socket
import stat
import tempfile

import msgpack
import pytest
import zmq

from pend.cli.main import main
from pend.client import Client, Unreachable
from pend.core import keys
from pend.core.errors import PendError
from pend.core.protocol import runtime_dir, tcp_endpoints
from pend.core.settings import Config, load_config
from pend.daemon.child import private_folders
from tests.support.daemon import Daemon, events_until, next_event, rows_of


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


@pytest.fixture
def fallback(home, monkeypatch):
    """Where the sockets go when XDG_RUNTIME_DIR is not set."""
    monkeypatch.delenv("XDG_RUNTIME_DIR")
    monkeypatch.setattr(tempfile, "tempdir", str(home))
    return home / f"pend-{os.getuid()}"


def test_the_sockets_are_the_owners_alone(daemon):
    folder = daemon.root / "run/pend"
    assert [mode(folder / name) & 0o077 for name in (".", "control", "events")] == [0, 0, 0]


def test_without_a_runtime_folder_a_private_one_is_made_and_kept_private(fallback):
    assert runtime_dir() == fallback
    assert mode(fallback) == 0o700
    fallback.chmod(0o777)
    assert mode(runtime_dir()) == 0o700


def test_a_link_in_the_folders_place_is_refused(fallback, home):
    fallback.symlink_to(home / "run")
    with pytest.raises(PendError, match="not a folder of your own"):
        Client()


def test_another_users_folder_is_refused(home, monkeypatch):
    runtime_dir()
    monkeypatch.setattr(os, "getuid", lambda: home.stat().st_uid + 1)
    with pytest.raises(PendError, match="not a folder of your own"):
        Client()


def test_a_path_too_long_for_a_socket_is_named(home, monkeypatch):
    monkeypatch.setenv("XDG_RUNTIME_DIR", str(home / ("x" * 100)))
    with pytest.raises(PendError, match="shorter XDG_RUNTIME_DIR"):
        Client()


def test_a_runtime_folder_that_cannot_be_made_is_named(home, monkeypatch):
    (home / "file").touch()
    monkeypatch.setenv("XDG_RUNTIME_DIR", str(home / "file"))
    with pytest.raises(PendError, match=r"file/pend: cannot make .* or unset it"):
        Client()


def test_a_private_daemon_finds_a_short_path_for_its_sockets(home, monkeypatch):
    long = home / ("x" * 100)
    long.mkdir()
    monkeypatch.setenv("XDG_RUNTIME_DIR", str(long))
    monkeypatch.setattr(tempfile, "tempdir", str(long))
    with private_folders():
        assert mode(runtime_dir()) == 0o700


def test_a_user_without_a_home_has_the_default_settings(monkeypatch):
    monkeypatch.delenv("XDG_CONFIG_HOME")
    monkeypatch.delenv("HOME", raising=False)
    monkeypatch.setattr(pwd, "getpwuid", {}.__getitem__)
    assert load_config() == Config()


def test_keys_are_added_listed_and_removed(home, capsys):
    out = home / "laptop.key"
    add = ["keys", "add", "laptop", "--address", "127.0.0.1:7395", "--out", str(out)]
    assert [main(add), main(add), main(["keys", "add", "../x", *add[3:]])] == [0, 1, 1]
    key = keys.read_client_key(out)
    stored = list((home / "config").rglob("*.json"))
    assert {mode(path) for path in [out, *stored]} == {0o600}
    assert not any(key.secret in path.read_text() for path in stored)
    capsys.readouterr()
    main(["keys", "list"])
    assert capsys.readouterr().out == f"laptop {key.public}\n"
    assert [main(["keys", "remove", "laptop"]) for _ in range(2)] == [0, 1]


@pytest.mark.parametrize("content", ["", "[]", '{"version": 1}', "[" * 5000])
def test_a_file_that_is_no_key_is_named(home, content):
    (home / "bad.key").write_text(content)
    with pytest.raises(PendError, match=r"bad\.key: not a key file"):
        Client(key=home / "bad.key")


def two_free_ports():
    while True:
        with socket.socket() as first, socket.socket() as second, contextlib.suppress(OSError):
            first.bind(("127.0.0.1", 0))
            second.bind(("127.0.0.1", first.getsockname()[1] + 1))
            return f"127.0.0.1:{first.getsockname()[1]}"


FAILED = (
    zmq.EVENT_HANDSHAKE_FAILED_AUTH
    | zmq.EVENT_HANDSHAKE_FAILED_PROTOCOL
    | zmq.EVENT_HANDSHAKE_FAILED_NO_DETAIL
    | zmq.EVENT_DISCONNECTED
)


def test_over_tcp_only_an_allowed_key_gets_or_sends_anything(home, word):
    address = two_free_ports()
    with Daemon("--tcp", address, root=home) as daemon, zmq.Context() as context:
        keys.allow("laptop", address, home / "laptop.key")
        strangers = []
        for with_key in (False, True):
            for kind, endpoint in zip((zmq.DEALER, zmq.SUB), tcp_endpoints(address), strict=True):
                stranger = context.socket(kind)
                stranger.linger = 0
                if with_key:
                    stranger.curve_serverkey = keys.server_keys()[0].encode()
                    stranger.curve_publickey, stranger.curve_secretkey = zmq.curve_keypair()
                with stranger.get_monitor_socket(FAILED) as monitor:
                    stranger.connect(endpoint)
                    if kind == zmq.SUB:
                        stranger.subscribe("")
                    else:
                        with contextlib.suppress(zmq.Again):
                            pause = msgpack.packb({"v": 1, "op": "pause"})
                            stranger.send_multipart([b"", pause], zmq.NOBLOCK)
                    assert monitor.poll(60_000)
                    stranger.disable_monitor()
                strangers.append(stranger)

        with Client(("text", "status"), key=home / "laptop.key") as allowed:
            next_event(allowed, state="ready")
            answer = allowed.request("ink", samples=rows_of(word), end=True)
            assert events_until(allowed, answer["text_seq"])[-1]["text"]
        assert daemon.request("status")["state"] == "ready"
        assert not any(stranger.poll(100) for stranger in strangers)
        for stranger in strangers:
            stranger.close()

        keys.revoke("laptop")
        with Client((), key=home / "laptop.key", timeout=1) as revoked, pytest.raises(Unreachable):
            revoked.request("status")
        assert "its key is not allowed" in daemon.log
