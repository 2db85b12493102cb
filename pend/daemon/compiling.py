"""`python -m pend.daemon.compiling` fills the cache of kernels, on two cores.

A first start leaves this to a child, because the compiler never gives its memory back.
"""

import gc
import tempfile
from multiprocessing import get_context

import numpy as np

from pend.engine import teaching
from pend.engine.recognizer import Recognizer
from pend.motor.synthesis import write
from pend.readers.lattice.search import search
from pend.readers.lattice.tuning import Tuning
from pend.readers.network import marking
from pend.readers.network.model import NetworkModel
from pend.text.catalog import DEFAULT, load_language


def compile_kernels() -> None:
    gc.freeze()
    gc.set_threshold(50_000)  # the compiler makes objects by the million
    fork = get_context("fork").Process
    with tempfile.TemporaryDirectory() as empty:
        recognizer = Recognizer(language=DEFAULT, profile=empty)
        later = fork(target=_later_stages)
        later.start()
        marking.analyse_ink(NetworkModel.shipped(), write("a"))  # the motor stages
        taught = fork(target=teaching.warm_up, args=[recognizer])
        taught.start()
        later.join()
        recognizer.warm_up()
        taught.join()


def _later_stages() -> None:
    """With the map's prototypes for strokes, they need not wait for the motor stages."""
    model = NetworkModel.shipped()
    hidden = model.network.hidden(model.kohonen.activate(model.kohonen.prototypes[:4]))
    lattice = model.network.lattice(hidden, np.zeros(len(hidden), np.bool_))
    search(lattice, model.script, load_language(DEFAULT), Tuning(), 1)


if __name__ == "__main__":
    compile_kernels()
