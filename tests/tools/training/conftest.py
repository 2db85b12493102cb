import os
from importlib.util import find_spec

# CI installs the `train` extra, so there a missing torch is an error.
collect_ignore_glob = [] if find_spec("torch") or os.environ.get("CI") else ["test_*.py"]
