"""Time and memory for a long notebook: `python -m pend.tools.bench.notebooks FILE.xopp PAGES…`.

The file's pages are repeated until there are so many.
"""

import argparse
import gzip
import os
import re
import subprocess
import sys
import time
from itertools import cycle, islice
from pathlib import Path
from tempfile import TemporaryDirectory


def lengthen(source: Path, target: Path, count: int) -> None:
    pages = re.findall(rb"<page\b.*?</page>", gzip.decompress(source.read_bytes()), re.DOTALL)
    with gzip.open(target, "wb", compresslevel=1) as file:
        file.write(b"<xournal>")
        file.writelines(islice(cycle(pages), count))
        file.write(b"</xournal>")


def cost_of(*arguments: str | Path) -> str:
    """The CPU time counts all workers; the memory is that of the largest process."""
    began = time.perf_counter()
    with subprocess.Popen(
        [sys.executable, "-m", "pend", *arguments], stdout=subprocess.DEVNULL
    ) as run:
        _, status, usage = os.wait4(run.pid, 0)
    if status:
        raise SystemExit(f"pend {arguments[0]} failed")
    wall, cpu = time.perf_counter() - began, usage.ru_utime + usage.ru_stime
    return f"{wall:.1f} s, {cpu:.1f} s of CPU, {usage.ru_maxrss / 1024:.0f} MiB"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("notebook", type=Path)
    parser.add_argument("pages", type=int, nargs="+")
    parser.add_argument("--jobs", default="2")
    args = parser.parse_args()
    with TemporaryDirectory() as folder:
        long, pdf = Path(folder, "long.xopp"), Path(folder, "long.pdf")
        options = "--language", "en", "--profile", f"{folder}/profile", "--jobs", args.jobs
        for count in args.pages:
            lengthen(args.notebook, long, count)
            print(f"{count} pages, recognize: {cost_of('recognize', long, *options)}", flush=True)
            print(f"{count} pages, convert: {cost_of('convert', long, pdf, *options)}", flush=True)


if __name__ == "__main__":
    main()
