"""The `tailcut` command, also as `python -m tailcut`."""

import signal
import sys

from . import _core


def main() -> int:
    """Runs the command that the process was started with, and returns its exit status."""
    # Python's handler would only note a Ctrl-C, and the command has its own.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _core.main(["tailcut", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
