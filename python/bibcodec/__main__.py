"""The `bibcodec` command."""

import signal
import sys

from ._native import run


def main() -> int:
    # Python's handler would only note the signal, for an interpreter that is not running.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return run(["bibcodec", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
