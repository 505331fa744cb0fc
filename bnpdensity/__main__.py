"""``python -m bnpdensity``."""

import sys

from bnpdensity.api.cli import main

if __name__ == "__main__":
    sys.exit(main())
