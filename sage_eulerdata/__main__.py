"""Run the command line."""

import sys

from .output._cli import main

if __name__ == "__main__":
    sys.exit(main())
