"""Settings of the whole process that torch's speed on a CPU depends on."""

import ctypes

import torch

_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3


def prepare_process() -> None:
    torch.set_flush_denormal(True)
    # Or glibc unmaps large blocks after every step, which costs a third of the time.
    if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
        mallopt(_TRIM_THRESHOLD, 2**31 - 1)
        mallopt(_MMAP_THRESHOLD, 2**30)
