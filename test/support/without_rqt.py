"""`platoon up rqt:=true` where there is no rqt. The test brings the view.

As a prefix of the command, this has `up` start this module in rqt's place. It then exits with the
status that the test writes into the file `closed`.
"""

import os
import sys
import time
from pathlib import Path

CLOSED = Path("closed")
# For the fixture `up`.
WITHOUT_RQT = {
    "prefix": [sys.executable, __file__],
    "environment": {
        "PYTHONPATH": os.pathsep.join(
            filter(None, [str(Path(__file__).parent), os.getenv("PYTHONPATH")])
        )
    },
    "rqt": True,
}


def close_window(status=0):
    CLOSED.write_text(str(status))


def _be_the_window():
    while not (CLOSED.exists() and (status := CLOSED.read_text())):
        time.sleep(0.02)
    return int(status)


def _be_platoon():
    from platoon import cli, open_rqt, up

    open_rqt.check = lambda: None
    up.RQT_MODULE = Path(__file__).stem
    return cli.run(sys.argv[sys.argv.index("up") :])


if __name__ == "__main__":
    sys.exit(_be_platoon() if "up" in sys.argv else _be_the_window())
