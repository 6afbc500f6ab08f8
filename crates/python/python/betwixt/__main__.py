"""The `betwixt` command, which is also `python -m betwixt`."""

import signal
import sys
from typing import NoReturn

from betwixt import _native


def main() -> NoReturn:
    """Runs the command with this process's arguments, and exits with its status."""
    # Python's own handler only sets a flag, which nobody would look at until the command had ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # A worker starts the command again for each attempt. `-P` keeps the current folder off `sys.path`, so that a file
    # there cannot take this package's place.
    launcher = [sys.executable, "-P", "-m", "betwixt"]
    sys.exit(_native.command_line(["betwixt", *sys.argv[1:]], launcher))


if __name__ == "__main__":
    main()
