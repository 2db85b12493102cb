"""Rebuilds the model from the `train` writers of UNIPEN. Run it again to go on after a stop."""

import argparse
import sys
from importlib.util import find_spec
from pathlib import Path

from pend.cli.reading import positive
from pend.core.errors import PendError

_ROUNDS = 172


def arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--data",
        type=Path,
        default=Path("../shared/data"),
        metavar="DIR",
        help="holds unipen/, benchmark/ and language/ (default: %(default)s)",
    )
    add(
        "--work",
        type=Path,
        default=Path("build/train"),
        metavar="DIR",
        help="for checkpoints and the result (default: %(default)s)",
    )
    add("--rounds", type=positive, default=_ROUNDS, metavar="N", help="default: %(default)s")
    add("--seed", type=int, default=0, metavar="N", help="default: %(default)s")
    add("--start", type=Path, metavar="F", help="go on from this model (default: the shipped one)")
    add("--from-scratch", action="store_true", help="begin with a new map and random weights")
    add("--languages", action="store_true", help="rebuild the lexicons instead")


def run(args: argparse.Namespace) -> None:
    needed = ("wordfreq", "symspellpy", "torch") if args.languages else ("torch", "skimage")
    if missing := [name for name in needed if not find_spec(name)]:
        raise PendError(f"training needs {missing[0]}; install pend-daemon[train]")
    if not (args.data / "language").is_dir():
        raise PendError(f"{args.data}: the training data is not here; name its folder with --data")
    if args.languages:
        from pend.tools.training.languages import build_languages

        made = args.work / "languages"
        build_languages(args.data, made)
    else:
        from pend.readers.network.model import NetworkModel
        from pend.tools.training.recipe import train

        made = args.work / "latin.npz"
        start = NetworkModel.load(args.start) if args.start else NetworkModel.shipped()
        train(
            args.data, args.work, args.rounds, abs(args.seed), None if args.from_scratch else start
        ).save(made)
    print(made)
    print(f"pend: to ship it, copy {made} into pend/models/", file=sys.stderr)
