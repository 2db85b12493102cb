"""The process in which a daemon has the network practise: `python -m pend.profile.student DIR`.

It changes nothing. It writes the lessons' ids as a line of JSON, and then what it learnt.
"""

import json
import os
import sys
from contextlib import suppress

from pend.core.errors import PendError


def main(folder: str) -> None:
    with suppress(OSError):  # a sandbox may forbid it
        os.nice(19)
    from pend.profile.store import Profile
    from pend.readers.network.adaptation import Adaptation, key_of
    from pend.readers.network.model import NetworkModel

    model, lessons = NetworkModel.shipped(), Profile(folder).lessons()
    header = json.dumps([key_of(model), [lesson.id for lesson in lessons]])
    sys.stdout.buffer.write(header.encode() + b"\n" + Adaptation.of(model, lessons).pack())


if __name__ == "__main__":
    try:
        main(sys.argv[1])
    except PendError as error:
        sys.exit(str(error))
