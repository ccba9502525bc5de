"""Opens Gazebo's window, has its camera follow a model, and then lets the paused world go on.

The worker starts it, as: window.py GZ MODEL DISTANCE WORLD. It imports nothing of ours.
"""

import contextlib
import json
import subprocess
import sys
import time

HAS_ENDED = "the window has ended"
_SECONDS_TO_OPEN = 40  # a window without the CameraTracking plugin never says that it is ready
_VIEW = {"x": -2.6, "y": -0.7, "z": 0.55}  # from behind, in distances between two vehicles


def main(gz: str, model: str, distance: str, world: str) -> None:
    def call(*arguments: str) -> str:
        with contextlib.suppress(subprocess.TimeoutExpired):
            return subprocess.run(
                [gz, *arguments], capture_output=True, text=True, timeout=5
            ).stdout
        return ""

    offset = " ".join(f"{axis}: {share * float(distance)}" for axis, share in _VIEW.items())
    follow = (
        f"track_mode: FOLLOW follow_target {{name: {json.dumps(model, ensure_ascii=False)}}} "
        f"follow_offset {{{offset}}} follow_pgain: 1 track_pgain: 1"
    )
    window, deadline = subprocess.Popen([gz, "sim", "-g"]), time.monotonic() + _SECONDS_TO_OPEN
    while window.poll() is None and time.monotonic() < deadline:
        call("topic", "-t", "/gui/track", "-m", "gz.msgs.CameraTrack", "-p", follow)
        if "follow_target" in call("topic", "-t", "/gui/currently_tracked", "-e", "-d", "0.5"):
            break
    if window.poll() is not None:
        print(f"\n{HAS_ENDED}", flush=True)
    control = "service", "-s", f"/world/{world}/control", "--timeout", "3000"
    types = "--reqtype", "gz.msgs.WorldControl", "--reptype", "gz.msgs.Boolean"
    while "true" not in call(*control, *types, "--req", "pause: false"):
        time.sleep(0.1)


if __name__ == "__main__":
    main(*sys.argv[1:])
