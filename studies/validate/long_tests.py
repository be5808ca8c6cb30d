"""The tests that are too slow for `make test`."""

import sys

import pytest


def main():
    return pytest.main(["-m", "long", "-q"])


if __name__ == "__main__":
    sys.exit(main())
