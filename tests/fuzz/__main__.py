"""`make fuzz`: atheris on each parser in turn. What fails is saved in tests/fuzz/found."""

import argparse
import logging
import os
import resource
import sys
import tempfile
import time
import traceback
from itertools import count
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["pend", "pend_drivers"], exclude=["pend.motor"]):
    from tests.fuzz.targets import TARGETS, seeds

FOUND = Path(__file__).with_name("found")
MEMORY_MB = 1024
TOKENS = ["NaN", "inf", "1e308", "1e999", "-1", "1e-320", "null", "true", "[]", "{}", "9" * 30]


def fuzz(name, seconds, folder):
    """Goes on after an exception, and keeps the shortest input for each place that raises."""
    target, failed, runs = TARGETS[name][0], {}, count()

    def attempt(data):
        number = next(runs)
        if time.process_time() > seconds:
            print(f"{name}: {number} inputs, {len(failed)} faults", flush=True)
            os._exit(0)
        try:
            target(data, folder)
        except Exception as error:
            frames = traceback.extract_tb(error.__traceback__)
            own = [frame for frame in frames if "/pend" in frame.filename] or frames
            kind = f"{name}.{type(error).__name__}-in-{own[-1].name.strip('_<>')}"
            if len(data) < failed.get(kind, sys.maxsize):
                failed[kind] = len(data)
                (FOUND / kind).write_bytes(data)

    (corpus := folder / "corpus").mkdir()
    for number, seed in enumerate(seeds(name, folder)):
        (corpus / str(number)).write_bytes(seed)
    (folder / "tokens").write_text("".join(f'"{token}"\n' for token in TOKENS))
    options = {"rss_limit_mb": MEMORY_MB, "timeout": 60, "verbosity": 0}
    options |= {"artifact_prefix": f"{FOUND / name}.", "dict": folder / "tokens"}
    flags = [f"-{key}={value}" for key, value in options.items()]
    atheris.Setup([name, str(corpus), *flags], attempt)
    atheris.Fuzz()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="*", default=TARGETS, help=" ".join(TARGETS))
    parser.add_argument("--seconds", type=int, default=180, help="of CPU time for each target")
    args = parser.parse_args()
    logging.disable()
    FOUND.mkdir(exist_ok=True)
    before = {path: path.read_bytes() for path in FOUND.iterdir()}
    for name in args.targets:
        with tempfile.TemporaryDirectory() as folder:
            if not (child := os.fork()):  # libFuzzer ends its process
                resource.setrlimit(resource.RLIMIT_AS, (4 * MEMORY_MB << 20,) * 2)
                fuzz(name, args.seconds, Path(folder))
            os.waitpid(child, 0)
    new = [path for path in FOUND.iterdir() if before.get(path) != path.read_bytes()]
    sys.exit("\n".join(f"found {path}" for path in new) or None)


if __name__ == "__main__":
    main()
