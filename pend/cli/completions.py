"""Prints the script with which a shell completes pend's commands and options."""

import argparse


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("shell", choices=["bash", "zsh", "fish"])


def run(args: argparse.Namespace) -> None:
    from pend.cli.reference.shells import SHELLS
    from pend.cli.reference.tree import command_tree

    print(SHELLS[args.shell](command_tree()), end="")
