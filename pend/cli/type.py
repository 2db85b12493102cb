"""Types the words into whichever application has the focus, on X11 and on Wayland."""

import argparse
import itertools
import sys

from pend.core.errors import PendError


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--way",
        choices=["auto", "ibus", "portal", "wayland", "x11"],
        help="how to reach the applications (default: auto)",
    )
    instead = parser.add_mutually_exclusive_group()
    instead.add_argument("--check", action="store_true", help="only say which way would be taken")
    instead.add_argument(
        "--alternatives",
        action="store_true",
        help="have the running `pend type` offer the last word's alternatives, for a hotkey",
    )
    instead.add_argument(
        "--put",
        action="store_true",
        help="have the running `pend type` type the words that it could not deliver",
    )
    instead.add_argument(
        "--status",
        action="store_true",
        help="type nothing; print a word for a status bar at each change of the state",
    )


def run(args: argparse.Namespace) -> None:
    if args.check:
        from pend.apps.typing.backends import diagnose

        print(diagnose(args.way))
    elif args.alternatives or args.put:
        from pend.apps.typing import ipc

        ipc.send(ipc.PUT if args.put else ipc.ALTERNATIVES)
    elif args.status:
        _print_states()
    else:
        _type(args.way)


def _type(way: str | None) -> None:
    from contextlib import closing

    from pend.apps.typing import accessibility, ipc
    from pend.apps.typing.backends import open_backend
    from pend.apps.typing.settings import load_settings
    from pend.apps.typing.typist import TOPICS, Typist
    from pend.client import Client

    settings = load_settings()
    try:
        with (
            ipc.listening() as inbox,
            closing(open_backend(way or settings.way, settings.key)) as backend,
            Client(TOPICS) as client,
        ):
            if settings.accessibility:
                accessibility.switch_on()
            typist = Typist(client, backend, settings)
            commands = {ipc.ALTERNATIVES: typist.offer_alternatives, ipc.PUT: typist.put}
            ipc.announce(backend.name)
            print(f"pend: typing through {backend.name}", file=sys.stderr, flush=True)
            while not (message := ipc.receive(inbox)) or message in commands:
                if message:
                    commands[message]()
                typist.step(wake=inbox.fileno())
            typist.finish()
    except ConnectionError:
        raise PendError("the desktop closed the connection; start `pend type` again") from None


def _print_states() -> None:
    from pend.apps.typing.settings import load_settings
    from pend.apps.typing.state import states
    from pend.client import Client

    doubt = load_settings().doubt
    with Client(("text", "preview", "status")) as client:
        for state, _ in itertools.groupby(states(client, doubt)):
            print(state, flush=True)
