"""`make guest`: the installed wheel on a real kernel with systemd. Arguments go to pytest."""

import json
import lzma
import os
import shlex
import shutil
import sys
import tempfile

from pend import Recognizer, read_ink
from tests.conftest import SHARED
from tests.guest import image
from tests.guest.machine import booted
from tests.support.tablet_firmware import poses_of

TOOLS = {"qemu-system-x86_64": "qemu-system-x86", "mmdebstrap": "mmdebstrap", "mke2fs": "e2fsprogs"}
PYTEST = "cd /opt && timeout 1800 pend/bin/python -m pytest -v --tb=short --import-mode=importlib"
DESCRIPTORS = {"elan": 7, "huion": 156, "veikk": 345, "xp-pen": 410, "xp-pen with eraser": 415}


def material():
    """Real descriptors, and real words of one writer that the model is sure of."""
    data = SHARED / "data"
    known = json.loads((data / "devices/hid-descriptors/descriptors.json").read_text())
    devices = {name: known[index] for name, index in DESCRIPTORS.items()}
    capture = lzma.decompress((data / "devices/hid-recordings/pen-ccw-circle.hid.xz").read_bytes())
    line = next(line for line in capture.decode().splitlines() if line.startswith("R:"))
    devices["intuos"] = {"name": "Intuos Pro M", "bus": 3, "vendor": 0x56A, "product": 0x357}
    devices["intuos"]["hex"] = line.split(maxsplit=2)[2]
    by_writer = {}
    with tempfile.TemporaryDirectory() as empty:
        recognizer = Recognizer(language="en", profile=empty)
        for ink in read_ink(data / "benchmark/dev-words.jsonl.xz"):
            if 4 <= len(ink.text) <= 5 and ink.text.isalpha() and ink.text.islower():
                read = recognizer.recognize(ink).words
                if [(word.text, word.confidence > 0.95) for word in read] == [(ink.text, True)]:
                    words = by_writer.setdefault(ink.writer, {})
                    words[ink.text] = poses_of(ink, 125, at=(15.0, 20.0))
                    if len(words) == 3:
                        return {"devices": devices, "words": words}
    sys.exit("The model is sure of no three words of one writer")


def main():
    if lacking := [package for tool, package in TOOLS.items() if not shutil.which(tool)]:
        sys.exit(f"The guest needs more packages: sudo apt install {' '.join(lacking)}")
    if os.getuid():
        sys.exit("Building the guest's root needs root: sudo make guest")
    if not (SHARED / "data").is_dir():
        sys.exit('../shared is not there; see "The data" in CONTRIBUTING.md')
    image.build(material())
    print("Booting", flush=True)
    with booted() as run:
        return run(f"{PYTEST} tests/guest/inside {shlex.join(sys.argv[1:])}")


if __name__ == "__main__":
    sys.exit(main())
