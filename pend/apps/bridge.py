"""The protocol as JSON lines, for programs that have pipes but no ZeroMQ."""

import json
import os
from typing import Any, BinaryIO

from pend.client import Client, Refused, Unreachable
from pend.core.protocol import MESSAGE_BYTES, VERSION, Message

# JSON spells a number in more bytes than msgpack does.
LINE_BYTES = 4 * MESSAGE_BYTES


class Bridge:
    """Passes events out and requests in. `client` must be subscribed to `status`."""

    def __init__(self, client: Client, topics: set[str], output: BinaryIO) -> None:
        self._client = client
        self._shows_status = "status" in topics
        self._output = output
        self._claim: str | None = None
        self._outbid = False
        self._status: Message = {}

    def run(self, requests: int) -> None:
        """Serves until the file descriptor `requests` ends."""
        if self._client.session is None:
            self._on_event({"v": VERSION, "type": "status", "state": "offline"})
        line = bytearray()
        while True:
            while event := self._client.receive(wake=[requests]):
                self._on_event(event)
            chunk = os.read(requests, 1 << 16)
            *ends, start = (chunk or b"\n").split(b"\n")
            for end in ends:
                line += end
                if line.strip():
                    self._write(self._reply(line))
                line.clear()
            if len(line) <= LINE_BYTES:
                line += start
            if not chunk:
                return

    def _on_event(self, event: Message) -> None:
        if event["type"] == "status":
            self._follow_claim(event)
            if not self._shows_status:
                return
        self._write(event)

    def _follow_claim(self, status: Message) -> None:
        """Renews the claim with a new daemon, unless another client held it last."""
        previous, self._status = self._status, status
        if self._claim is None or status["state"] == "offline":
            return
        if status["target"] == self._claim:
            self._outbid = False
        elif status["session"] != previous.get("session"):
            if not self._outbid and status["target"] is None:
                self._answer({"op": "claim", "client": self._claim})
        elif previous["target"] == self._claim:
            self._outbid = True

    def _reply(self, line: bytearray) -> Message:
        if len(line) > LINE_BYTES:
            return _failure("too_large", f"a line holds {LINE_BYTES} bytes; send it in parts")
        try:
            request = json.loads(line.decode("utf-8-sig", errors="replace"))
        except (ValueError, RecursionError):
            request = None
        if not isinstance(request, dict) or not isinstance(request.get("op"), str):
            return _failure("bad_request", 'send one JSON object a line, like {"op": "status"}')
        echo = {key: request[key] for key in ("op", "tag") if key in request}
        request.pop("tag", None)
        if request["op"] == "claim" and isinstance(request.get("client"), str):
            self._claim, self._outbid = request["client"], False
        elif request["op"] == "release" and request.get("client") == self._claim:
            self._claim = None
        return self._answer(request) | echo | {"type": "reply"}

    def _answer(self, request: Message) -> Message:
        keys = dict(request)
        try:
            return self._client.request(keys.pop("op"), **keys)
        except Refused as error:
            return _failure(error.code, str(error))
        except Unreachable as error:
            return _failure("offline", str(error))
        except (ValueError, OverflowError):
            return _failure("bad_request", "the request holds a value that msgpack cannot carry")

    def _write(self, message: Message) -> None:
        line = json.dumps(message, ensure_ascii=False, default=_hexadecimal) + "\n"
        self._output.write(line.encode(errors="replace"))
        self._output.flush()


def _failure(code: str, message: str) -> Message:
    return {"type": "reply", "ok": False, "error": {"code": code, "message": message}}


def _hexadecimal(value: Any) -> str:
    return bytes(value).hex()
