"""Checks the settings, the rights to pens, the service, the sockets, the profile and the model.

Prints the cure for whatever is wrong, and exits with 1 if anything is.
"""

import argparse
from collections.abc import Callable

from pend.cli.display import one_line


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--report",
        action="store_true",
        help="add what a bug report needs: versions, devices, settings and the log, "
        "but nothing that was written",
    )


def run(args: argparse.Namespace) -> int:
    if not args.report:
        return _examine(lambda line: print(one_line(line), flush=True))
    from pend.apps.service.report import anonymous, sections

    def say(line: str) -> None:
        print(f"    {one_line(anonymous(line))}", flush=True)

    for title, lines in sections():
        print(f"### {title}\n")
        for line in lines:
            say(line)
        print()
    print("### Checks\n")
    return _examine(say)


def _examine(say: Callable[[str], None]) -> int:
    from pend.apps.service.checks import Doctor

    healthy = True
    for subject, (text, cure, is_fault) in Doctor().examine():
        verdict = "ok" if cure is None else "FAULT" if is_fault else "note"
        healthy &= verdict != "FAULT"
        say(f"{verdict:<6} {subject}: {text}")
        if cure:
            say(f"{'':<6} cure: {cure}")
    return 0 if healthy else 1
