"""Keeps the keys that let clients on other machines reach `pend serve --tcp`."""

import argparse
import sys
from pathlib import Path

from pend.core import keys
from pend.core.errors import PendError
from pend.core.settings import load_config


def arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True)
    add = actions.add_parser("add", help="make and allow a key, and write the client's file")
    add.add_argument("name", metavar="NAME")
    add.add_argument(
        "--address",
        metavar="HOST:PORT",
        help="where the client finds the daemon (default: `tcp` in the settings)",
    )
    add.add_argument("--out", type=Path, metavar="FILE", help="the file (default: NAME.key)")
    actions.add_parser("list", help="name the allowed keys")
    actions.add_parser("remove", help="stop allowing a key").add_argument("name", metavar="NAME")


def run(args: argparse.Namespace) -> None:
    if args.action == "add":
        address = args.address or load_config().daemon.tcp
        if not address or address.startswith(("*", "0.0.0.0:", "[::]")):
            raise PendError("the client must know where the daemon is; give --address HOST:PORT")
        out = args.out or Path(f"{args.name}.key")
        keys.allow(args.name, address, out)
        print(out)
        print(
            "Move this file to the client, keep it secret, and set PEND_KEY to its path there.",
            file=sys.stderr,
        )
    elif args.action == "remove":
        keys.revoke(args.name)
        print("If that client is connected now, restart the daemon to cut it off.", file=sys.stderr)
    else:
        for name in keys.allowed_names():
            print(name, keys.allowed_key(name))
