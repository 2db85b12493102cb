"""What `pause`, `resume` and `toggle` share."""

import sys

from pend.cli.display import state_line
from pend.client import Client

_PATIENCE_S = 10
_FIRST_START_S = 300


def switch(operation: str) -> None:
    with Client((), timeout=_PATIENCE_S) as client:
        if client.request("status")["state"] == "starting":
            print("pend: waiting for the daemon, which is still starting", file=sys.stderr)
            client.timeout = _FIRST_START_S
        print(state_line(client.request(operation)))
