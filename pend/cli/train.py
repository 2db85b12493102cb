"""Trains a network on the `train` writers. Run it again to go on after a stop."""

import argparse
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from pend.cli.reading import positive
from pend.core.errors import PendError
from pend.core.packs import model_file

if TYPE_CHECKING:
    from pend.readers.network.model import NetworkModel

_ROUNDS = {"latin": 90, "arabic": 36, "cyrillic": 15, "greek": 12}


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
    add("--script", choices=list(_ROUNDS), default="latin", help="default: %(default)s")
    add("--rounds", type=positive, metavar="N", help="default: as for the shipped network")
    add("--seed", type=int, default=0, metavar="N", help="default: %(default)s")
    add("--start", type=Path, metavar="F", help="go on from this model (default: the shipped one)")
    add(
        "--from-scratch",
        action="store_true",
        help="begin with random weights, or for another script with Latin's",
    )
    add("--languages", action="store_true", help="rebuild the lexicons instead")


def run(args: argparse.Namespace) -> None:
    needed = (
        ("wordfreq", "symspellpy", "torch") if args.languages else ("wordfreq", "torch", "skimage")
    )
    if missing := [name for name in needed if not find_spec(name)]:
        raise PendError(f"training needs {missing[0]}; install pend-daemon[train]")
    if not (args.data / "language").is_dir():
        raise PendError(f"{args.data}: the training data is not here; name its folder with --data")
    made = args.work / ("languages" if args.languages else f"{args.script}.npz")
    if args.languages:
        _build_languages(args.script, args.data, made)
    else:
        _trained(args).save(made)
    print(made)
    place = "packs/arabic/pend_arabic" if args.script == "arabic" else "pend/models"
    print(f"pend: to ship it, copy {made} into {place}/", file=sys.stderr)


def _build_languages(script: str, data: Path, folder: Path) -> None:
    from pend.tools.training import languages, word_frequencies

    if script == "latin":
        languages.build_languages(data, folder)
    else:
        word_frequencies.build_languages(script, folder)


def _trained(args: argparse.Namespace) -> "NetworkModel":
    from pend.readers.network.model import NetworkModel
    from pend.tools.training import recipe
    from pend.tools.training.alphabets import recipe as alphabets
    from pend.tools.training.arabic import recipe as arabic

    # Another script's network begins as the Latin one, which knows what strokes are.
    afresh = args.from_scratch or not model_file(f"{args.script}.npz")
    shipped = "latin" if afresh else args.script
    start = NetworkModel.load(args.start) if args.start else NetworkModel.shipped(shipped)
    run = args.data, args.work, args.rounds or _ROUNDS[args.script], abs(args.seed)
    if args.script == "latin":
        return recipe.train(*run, None if args.from_scratch else start)
    if args.script == "arabic":
        return arabic.train(*run, start)
    return alphabets.train(args.script, *run, start)
