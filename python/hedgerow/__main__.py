"""The `hedgerow` command, as a script and as `python -m hedgerow`."""

import signal
import sys

from hedgerow._native import run_command

_EXIT_FOR_A_BUG = 4


def main() -> int:
    """Run the command line of this process, and give its exit code."""
    # Python's handler only sets a flag, which nothing would look at until the command is done.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    try:
        return run_command(["hedgerow", *sys.argv[1:]])
    except Exception as error:
        # The command reports its own errors, so this is a panic. Python's exit code, 1, would mean "no".
        print(f"error: {error}", file=sys.stderr)
        return _EXIT_FOR_A_BUG


if __name__ == "__main__":
    sys.exit(main())
