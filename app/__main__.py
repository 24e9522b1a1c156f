"""`python -m isoline`, the same as the `isoline` command."""

import sys

from .cli import main

if __name__ == "__main__":
    sys.exit(main())
