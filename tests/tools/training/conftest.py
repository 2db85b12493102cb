import os
from importlib.util import find_spec

import pytest


class WithoutTorch(pytest.Module):
    def collect(self):
        pytest.skip("torch is not installed")


def pytest_pycollect_makemodule(module_path, parent):
    # CI installs the `train` extra, so there a missing torch is an error.
    if not find_spec("torch") and not os.environ.get("CI"):
        return WithoutTorch.from_parent(parent, path=module_path)
    return None


@pytest.fixture(autouse=True)
def subnormals():
    """Training flushes them to zero, which other tests in this process must not inherit."""
    yield
    import torch

    torch.set_flush_denormal(False)
