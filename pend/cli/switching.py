"""What the commands that switch the daemon share."""

import sys

from pend.cli.display import state_line
from pend.client import Client
from pend.core.protocol import Message

_PATIENCE_S = 10
_COMPILING_S = 300


def request(operation: str, **keys: str) -> Message:
    with Client((), timeout=_PATIENCE_S) as client:
        if client.request("status")["state"] == "starting":
            print("pend: waiting for the daemon, which is still starting", file=sys.stderr)
            client.timeout = _COMPILING_S
        elif operation == "language":  # the first language of another reader
            client.timeout = _COMPILING_S
        return client.request(operation, **keys)


def switch(operation: str) -> None:
    print(state_line(request(operation)))
