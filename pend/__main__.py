"""`python -m pend`."""

import sys

from pend.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
