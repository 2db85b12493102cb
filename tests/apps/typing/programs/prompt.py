"""Runs in a terminal, edits a line as a shell would, and logs that line at each change.

Control characters stay in it, so a key that would have run or stopped a command shows.
"""

import codecs
import json
import os
import sys
import time
import tty
from pathlib import Path

tty.setraw(0)
decode, text = codecs.getincrementaldecoder("utf-8")().decode, ""
with Path(sys.argv[1]).open("a") as log:
    while True:
        print(json.dumps([time.time(), text]), file=log, flush=True)
        if not (typed := os.read(0, 4096)):
            break
        for character in decode(typed):
            erases = character in "\x08\x7f"
            text = text[:-1] if erases else text + character
            os.write(1, b"\b \b" if erases else character.encode())
