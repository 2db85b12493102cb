"""The process in which a daemon has the network practise: `python -m pend.profile.student DIR`.

It changes nothing. It writes the lessons' ids as a line of JSON, and then what it learnt.
"""

import json
import os
import sys
from contextlib import suppress

from pend.errors import PendError


def main(folder: str) -> None:
    with suppress(OSError):  # a sandbox may forbid it
        os.nice(19)
    from pend.model import Model
    from pend.profile.learnt import Learnt, key_of
    from pend.profile.store import Profile

    model, lessons = Model.shipped(), Profile(folder).lessons()
    header = json.dumps([key_of(model), [lesson.id for lesson in lessons]])
    sys.stdout.buffer.write(header.encode() + b"\n" + Learnt.of(model, lessons).pack())


if __name__ == "__main__":
    try:
        main(sys.argv[1])
    except PendError as error:
        sys.exit(str(error))
