"""Checks the settings, the rights to pens, the service, the sockets and the model.

Prints the cure for whatever is wrong, and exits with 1 if anything is.
"""

import argparse

from pend.cli.display import one_line


def arguments(parser: argparse.ArgumentParser) -> None:
    pass


def run(args: argparse.Namespace) -> int:
    from pend.apps.service.checks import Doctor

    healthy = True
    for subject, (text, cure, is_fault) in Doctor().examine():
        verdict = "ok" if cure is None else "FAULT" if is_fault else "note"
        healthy &= verdict != "FAULT"
        print(f"{verdict:<6} {subject}: {one_line(text)}", flush=True)
        if cure:
            print(f"{'':<6} cure: {one_line(cure)}", flush=True)
    return 0 if healthy else 1
