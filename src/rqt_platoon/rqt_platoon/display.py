"""Whether Qt can open a window. Qt aborts its process when it cannot, so a child tries first."""

import os
import re
import subprocess
import sys

from platoon_core.support.errors import InputError

_PROBE = """
import os, sys
from {binding} import QtCore, QtWidgets

def report(severity, _context, text):
    print(text, file=sys.stderr, flush=True)
    if severity == QtCore.QtMsgType.QtFatalMsg:
        os._exit(1)  # before Qt's abort leaves a core dump

QtCore.qInstallMessageHandler(report)
QtWidgets.QApplication(["platoon"])
os._exit(0)
"""
_PROBE_SECONDS = 60
_HOW_TO_GET_A_DISPLAY = "run on a desktop, through ssh -X or under xvfb-run"


def check_display(binding: str) -> None:
    """Raise an `InputError` that says what the Qt in the package `binding` lacks, if anything."""
    try:
        probe = subprocess.run(
            [sys.executable, "-c", _PROBE.format(binding=binding)],
            env={**os.environ, "QT_DEBUG_PLUGINS": "1"},  # names a library that does not load
            capture_output=True,
            text=True,
            errors="replace",
            timeout=_PROBE_SECONDS,
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise InputError(f"the display does not answer: {_HOW_TO_GET_A_DISPLAY}") from None
    if probe.returncode:
        raise InputError(_explain(probe.stderr))


def _explain(complaints: str) -> str:
    no_display = f"missing a display: {_HOW_TO_GET_A_DISPLAY}"
    if 'platform plugin "xcb"' in complaints and not os.environ.get("DISPLAY"):
        return no_display  # X's libraries may be missing too, but would not help
    if library := re.search(r"(lib[\w+.-]+): (cannot open shared|file too short)", complaints):
        # Debian's own Qt depends on every library that PyPI's needs.
        return f"missing {library[1]}, which Qt needs: apt install libqt5gui5"
    if error := re.search(r"^\w*Error: (.*)", complaints, re.MULTILINE):
        return f"Qt does not load ({error[1]}): pip install --force-reinstall PyQt5"
    if plugin := re.search(r'Could not find the Qt platform plugin "(.*?)"', complaints):
        return f"Qt has no platform plugin '{plugin[1]}': set QT_QPA_PLATFORM=xcb"
    return no_display
