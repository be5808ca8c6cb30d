"""`python -m pitwatch`, for where pip's scripts are not on the path."""

import sys

from pitwatch.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
