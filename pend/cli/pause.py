"""Stops reading the pen, after publishing the open word. The pen is the pointer again."""

import argparse

from pend.cli.switching import switch


def arguments(parser: argparse.ArgumentParser) -> None:
    pass


def run(args: argparse.Namespace) -> None:
    switch("pause")
