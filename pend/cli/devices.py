"""Lists the pens that are plugged in. A pen's true rate is known once it has written."""

import argparse
import json
import sys

from pend.cli.display import one_line
from pend.core.settings import load_config

_COLUMNS = ("source", "device", "id", "driver", "size", "rate", "state")


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--all",
        action="store_true",
        help="also a pen's other nodes, touchpads, absolute mice and serial ports",
    )
    parser.add_argument("--json", action="store_true", help="print one object a line")


def run(args: argparse.Namespace) -> None:
    from pend.apps.service.survey import serial_ports, survey

    rows = survey(load_config(), args.all)
    for port in serial_ports() if args.all else []:
        if not any(row["source"].endswith(port) for row in rows):
            rows.append({"source": f"serial:PROTOCOL:{port}", "state": "not probed"})
    if args.json:
        for row in rows:
            print(json.dumps(row))
    elif rows:
        _print_table([[one_line(row.get(column, "-")) for column in _COLUMNS] for row in rows])
    if not rows:
        cure = (
            "see `pend doctor`"
            if args.all
            else "`pend devices --all` adds touchpads, mice and serial ports"
        )
        print(f"No pen was found. Plug one in; {cure}.", file=sys.stderr)
    if any(row["state"] in ("no access", "failed") for row in rows):
        print("`pend doctor` says why a pen cannot be read, and the cure.", file=sys.stderr)


def _print_table(rows: list[list[str]]) -> None:
    rows = [[column.upper() for column in _COLUMNS], *rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(map(str.ljust, row, widths)).rstrip())
