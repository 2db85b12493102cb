"""The CURVE keys that let a client on another machine in."""

import json
import os
import re
from pathlib import Path
from typing import NamedTuple

import zmq

from pend.core.errors import PendError
from pend.core.paths import config_dir
from pend.core.protocol import tcp_endpoints

_FORMAT = 1
_FILE_BYTES = 4096
_KEY = re.compile(r"[0-9a-zA-Z.\-:+=^!/*?&<>()\[\]{}@%$#]{40}")
_NAME = re.compile(r"\w[\w.-]{0,63}")


class ClientKey(NamedTuple):
    """All that a remote client needs. Keys are Z85 text."""

    address: str
    server: str
    public: str
    secret: str


def read_client_key(path: Path) -> ClientKey:
    return ClientKey(*_read(path, ClientKey._fields))


def server_keys() -> tuple[str, str]:
    """The daemon's public and secret key, made on first use."""
    path = _folder() / "server.json"
    if not path.exists():
        _folder().mkdir(mode=0o700, parents=True, exist_ok=True)
        _write(path, _new_pair())
    public, secret = _read(path, ("public", "secret"))
    return public, secret


def allow(name: str, address: str, out: Path) -> None:
    """Writes a new client's key to `out`, and keeps only its public half."""
    entry = _entry(name)
    tcp_endpoints(address)
    if entry.exists():
        raise PendError(f"there is a key {name!r} already; choose another name, or remove it first")
    if os.path.lexists(out):
        raise PendError(f"{out}: the file exists; choose another with --out")
    pair = _new_pair()
    _write(out, {"address": address, "server": server_keys()[0], **pair})
    entry.parent.mkdir(mode=0o700, exist_ok=True)
    _write(entry, {"public": pair["public"]})


def revoke(name: str) -> None:
    if not _entry(name).exists():
        raise PendError(f"there is no key {name!r}; `pend keys list` names them")
    _entry(name).unlink()


def allowed_names() -> list[str]:
    return sorted(path.stem for path in (_folder() / "allowed").glob("*.json"))


def allowed_key(name: str) -> str:
    return _read(_entry(name), ("public",))[0]


def _folder() -> Path:
    return config_dir() / "keys"


def _entry(name: str) -> Path:
    if not _NAME.fullmatch(name):
        raise PendError(f"{name!r} cannot name a key; use letters, digits, dots and hyphens")
    return _folder() / "allowed" / f"{name}.json"


def _new_pair() -> dict[str, str]:
    if not zmq.has("curve"):
        raise PendError("this ZeroMQ was built without CURVE; install pyzmq from its wheel")
    public, secret = zmq.curve_keypair()
    return {"public": public.decode(), "secret": secret.decode()}


def _write(path: Path, fields: dict[str, str]) -> None:
    descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
    try:
        with os.fdopen(descriptor, "w") as file:
            file.write(json.dumps({"version": _FORMAT, **fields}, indent=2) + "\n")
    except OSError:
        path.unlink()
        raise


def _read(path: Path, names: tuple[str, ...]) -> list[str]:
    cure = "make one with `pend keys add NAME`"
    try:
        with path.open("rb") as file:
            fields = json.loads(file.read(_FILE_BYTES))
        values = [fields[name] for name in names]
        sound = fields["version"] == _FORMAT and all(
            isinstance(value, str) and (name == "address" or _KEY.fullmatch(value))
            for name, value in zip(names, values, strict=True)
        )
    except OSError as error:
        raise PendError(f"{path}: cannot read the key ({error.strerror}); {cure}") from None
    except (ValueError, KeyError, TypeError, RecursionError):
        sound = False
    if not sound:
        raise PendError(f"{path}: not a key file of this version of pend; {cure}")
    return values
