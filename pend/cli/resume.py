"""Reads the pen again."""

import argparse

from pend.cli.switching import switch


def arguments(parser: argparse.ArgumentParser) -> None:
    pass


def run(args: argparse.Namespace) -> None:
    switch("resume")
