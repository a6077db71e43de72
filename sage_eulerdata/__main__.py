"""Run the command line."""

import sys

from .runtime.features import HAS_SAGE, missing_sage

if HAS_SAGE:
    from .output.command_line import main

if __name__ == "__main__":
    sys.exit(main() if HAS_SAGE else f"error: {missing_sage('the command line')}")
