"""`pend pad` and its server, without a browser."""

import asyncio
import os
import shutil
import socket
import sys
import tempfile
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

import aiohttp
import pytest

from pend.client import Client, Unreachable
from tests.support.commands import pend
from tests.support.daemon import wait_for
from tests.support.pad import running_pad

UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "A" * 22 + "==",
}


@pytest.fixture(scope="module")
def pad():
    """A pad that finds no daemon, and a browser that only notes its command line."""
    root = Path(tempfile.mkdtemp(prefix="pend-"))  # short enough for a socket
    browser = root / "browser"
    browser.write_text(f'#!/bin/sh\necho "$1" > {root}/draft && mv {root}/draft {root}/opened\n')
    browser.chmod(0o700)
    (root / "config/pend").mkdir(parents=True)
    (root / "config/pend/config.toml").write_text('[daemon]\nsources = ["none"]\n')
    env = {"XDG_RUNTIME_DIR": root, "XDG_CONFIG_HOME": root / "config", "BROWSER": browser}
    arguments = ["--profile", root / "profile", "--slim"]
    with running_pad(os.environ | env | {"PEND_KEY": ""}, *arguments) as running:
        running.root, running.url = root, urlsplit(running.address)
        yield running
    shutil.rmtree(root)


def get(pad, path, **headers):
    connection = HTTPConnection(pad.url.netloc)
    connection.request("GET", path, headers=headers)
    response = connection.getresponse()
    connection.close()
    return response


def answers(pad, *calls):
    async def talk():
        origin = f"http://{pad.url.netloc}"
        async with (
            aiohttp.ClientSession() as session,
            session.ws_connect(f"{origin}{pad.url.path}socket", origin=origin) as link,
        ):
            found = []
            for call in calls:
                await link.send_str(call)
                while (message := await link.receive_json())["type"] != "answer":
                    pass
                found.append(message)
            return found

    return asyncio.run(talk())


def test_it_listens_on_the_loopback_address_alone(pad):
    table = [line.split() for line in Path("/proc/net/tcp").read_text().splitlines()[1:]]
    bound = [row[1] for row in table if row[1].endswith(f":{pad.url.port:04X}") and row[3] == "0A"]
    assert bound == [
        f"{int.from_bytes(bytes([127, 0, 0, 1]), sys.byteorder):08X}:{pad.url.port:04X}"
    ]


def test_nothing_is_served_without_the_secret(pad):
    page = get(pad, pad.url.path)
    assert page.status == 200 and "default-src 'none'" in page.headers["Content-Security-Policy"]
    assert len(pad.url.path) > 32 and pad.url.query == "slim"
    for path in ("/", "/pad.js", "/x/", "/%FF/", pad.url.path[:-2] + "/", "/x/socket"):
        assert get(pad, path).status == 403, path
    assert get(pad, pad.url.path + "..%2Fserver.py").status == 404


def test_host_and_origin_must_be_its_own(pad):
    path, own = pad.url.path, f"http://{pad.url.netloc}"
    assert get(pad, path, Host=f"localhost:{pad.url.port}").status == 200
    assert get(pad, path, Host=f"other.invalid:{pad.url.port}").status == 403
    assert get(pad, path + "socket", Origin=own, **UPGRADE).status == 101
    assert get(pad, path + "socket", **UPGRADE).status == 403
    for origin in ("null", "http://other.invalid", "http://127.0.0.1", own + "0"):
        assert get(pad, path + "socket", Origin=origin, **UPGRADE).status == 403, origin


def test_the_browsers_command_line_holds_only_a_ticket_that_works_once(pad):
    wait_for((pad.root / "opened").exists)
    ticket = urlsplit((pad.root / "opened").read_text().strip())
    assert ticket.path != pad.url.path
    assert get(pad, f"{ticket.path}?{ticket.query}").headers["Location"] == pad.url.path + "?slim"
    assert get(pad, ticket.path).status == 403


def test_a_bad_call_gets_an_error_and_the_next_its_answer(pad):
    *bad, good = answers(
        pad,
        "not JSON",
        '{"call": 1, "op": "nothing"}',
        '{"call": 2, "op": "ink", "samples": [["x"]]}',
        '{"call": 3, "op": "enrol", "text": "a", "strokes": 7}',
        '{"call": 4, "op": "word", "word": 7}',
        '{"call": 5, "op": "explain", "lesson": 99}',
        '{"call": 6, "op": "taught", "limit": 5}',
    )
    assert all(answer["error"] for answer in bad)
    assert (good["call"], good["folder"]) == (6, str(pad.root / "profile"))


def test_a_second_pad_says_what_it_cannot_do(pad, capsys, monkeypatch):
    monkeypatch.setenv("XDG_RUNTIME_DIR", str(pad.root))
    assert "omit --profile" in pend(capsys, "pad", "--profile", "other").complaint
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "choose another" in pend(capsys, "pad", "--port", taken.getsockname()[1]).complaint


def test_the_daemon_that_it_started_stops_with_it(pad, monkeypatch):
    monkeypatch.setenv("XDG_RUNTIME_DIR", str(pad.root))
    with Client(topics=()) as client:
        assert client.request("status")["state"] == "ready"
    pad.terminate()
    assert pad.wait(60) == 0
    with Client(topics=()) as client, pytest.raises(Unreachable):
        client.request("status")
