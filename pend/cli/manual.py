"""Installs the man pages, and the completions for bash, zsh and fish, or removes them.

`pend service install` does this too.
"""

import argparse
from pathlib import Path

from pend.core.paths import data_dir


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("action", choices=["install", "uninstall"])
    parser.add_argument(
        "--prefix", type=Path, metavar="DIR", help="use DIR/share, and not $XDG_DATA_HOME"
    )


def run(args: argparse.Namespace) -> None:
    from pend.cli.reference import files

    share = args.prefix / "share" if args.prefix else data_dir().parent
    if args.action == "uninstall":
        print(f"Removed {files.uninstall(share)} files from {share}")
        return
    files.install(share)
    print(f"Wrote the man pages and the completions to {share}")
    if not args.prefix:
        print(f"If `man pend` finds nothing, add {share / 'man'} to MANPATH.")
        print(f"For zsh, add {(share / files.COMPLETIONS['zsh']).parent} to fpath.")
