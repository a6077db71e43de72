"""Run the command line."""

import sys

from .output.command_line import main

if __name__ == "__main__":
    sys.exit(main())
