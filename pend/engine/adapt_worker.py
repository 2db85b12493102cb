"""Fine-tunes for a daemon: `python -m pend.engine.adapt_worker PARENT DIR LANGUAGE READER`.

It changes nothing. It writes the key and the lessons' ids as a line of JSON, then the adaptation.
"""

import json
import os
import sys
from contextlib import suppress

from pend.core.errors import PendError
from pend.core.processes import die_with


def main(folder: str, language: str, reader: str) -> None:
    with suppress(OSError):  # a sandbox may forbid it
        os.nice(19)
    from pend.engine.recognizer import Recognizer

    recognizer = Recognizer(language=language, profile=folder, reader=reader, gestures=False)
    if result := recognizer.watcher.fine_tune():
        header = json.dumps([result.key, result.lessons])
        sys.stdout.buffer.write(header.encode() + b"\n" + result.data)


if __name__ == "__main__":
    die_with(int(sys.argv[1]))
    try:
        main(*sys.argv[2:])
    except PendError as error:
        sys.exit(str(error))
