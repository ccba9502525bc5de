"""The `platoon` command."""

import os
import signal
import sys


def main() -> int:
    # Until a command is under way there is nothing to tidy up, and imports must not be interrupted.
    signal.signal(signal.SIGINT, lambda *_: os._exit(130))
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])  # ./run holds it back
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from platoon.cli import run

    return run(sys.argv[1:])


if __name__ == "__main__":
    sys.exit(main())
