"""Pauses if the pen writes, and resumes if it does not. Bind it to a hotkey."""

import argparse

from pend.cli.switching import switch


def arguments(parser: argparse.ArgumentParser) -> None:
    pass


def run(args: argparse.Namespace) -> None:
    switch("toggle")
