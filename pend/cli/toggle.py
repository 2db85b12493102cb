"""Pauses if the pen writes, and resumes if it does not. Bind it to a hotkey."""

import argparse

from pend.cli.display import state_line
from pend.client import Client


def arguments(parser: argparse.ArgumentParser) -> None:
    pass


def run(args: argparse.Namespace) -> None:
    with Client(()) as client:
        print(state_line(client.request("toggle")))
