"""Child processes that never outlive the one that started them."""

import ctypes
import os
import signal

_PR_SET_PDEATHSIG = 1
_prctl = ctypes.CDLL(None).prctl  # looked up here, since that is not safe between fork and exec


def die_with(parent: int, signal_number: int = signal.SIGKILL) -> None:
    """Has the kernel signal this process when the thread that started it ends, even by kill -9."""
    _prctl(_PR_SET_PDEATHSIG, signal_number)
    if os.getppid() != parent:  # it has ended already
        os.kill(os.getpid(), signal_number)
