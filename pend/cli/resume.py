"""Reads the pen again."""

import argparse

from pend.cli.display import state_line
from pend.client import Client


def arguments(parser: argparse.ArgumentParser) -> None:
    pass


def run(args: argparse.Namespace) -> None:
    with Client(()) as client:
        print(state_line(client.request("resume")))
