"""Real Gazebo for tests, in a network namespace that has only loopback."""

import contextlib
import ctypes
import functools
import os
import shutil
import signal
import subprocess
from pathlib import Path

import psutil
import pytest

from graph import PATIENCE, is_alive
from platoon_core.mobility.gazebo.installation import find_gazebo
from platoon_core.support.errors import InputError

_CLONE_NEWNET = 0x40000000


def skip(reason):
    """CI installs Gazebo, so there a skip would hide that nothing was tested."""
    (pytest.fail if os.environ.get("PLATOON_TESTS_NEED_GAZEBO") else pytest.skip)(reason)


def require_bindings(name):
    try:
        modules = _modules()
    except InputError as error:
        skip(str(error))
    if not any(each.rstrip("0123456789") == name for each in modules):
        skip(f"this Gazebo lacks the Python bindings gz.{name}")


@functools.cache
def _modules():
    gazebo = find_gazebo()
    code = "import gz, pkgutil; print(*(each.name for each in pkgutil.iter_modules(gz.__path__)))"
    command = [gazebo.python, "-c", code]
    return subprocess.run(
        command, env=gazebo.environment, capture_output=True, text=True
    ).stdout.split()


@contextlib.contextmanager
def loopback_only():
    """Moves this thread, and so the processes that it starts, into a new network namespace.

    Make no ROS node in the test's own process meanwhile: DDS would remember the wrong interfaces.
    """
    libc = ctypes.CDLL(None)
    if not shutil.which("ip"):
        skip("Gazebo's tests need `ip`, from iproute2")
    with Path("/proc/thread-self/ns/net").open() as home:
        if libc.unshare(_CLONE_NEWNET):
            skip("Gazebo's tests need a network namespace; use root, or `unshare -rn ./run test`")
        try:
            subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
            yield
        finally:
            assert libc.setns(home.fileno(), _CLONE_NEWNET) == 0


def processes():
    """The live processes that this test has started, however indirectly."""
    found = []
    for process in psutil.process_iter():
        with contextlib.suppress(psutil.Error):
            if process.environ().get("PLATOON_TEST") == os.environ["PLATOON_TEST"]:
                found.append(process)
    return [each for each in found if is_alive(each)]


def end_processes():
    for signal_number in (signal.SIGTERM, signal.SIGKILL):  # so that DDS frees its shared memory
        for process in (left := processes()):
            with contextlib.suppress(psutil.Error):
                process.send_signal(signal_number)
        psutil.wait_procs(left, timeout=1)


def gz(*arguments):
    return subprocess.check_output(["gz", *map(str, arguments)], text=True, timeout=PATIENCE)


def request(service, kind, text):
    """Whether a service of Gazebo's has accepted a request."""
    types = "--reqtype", f"gz.msgs.{kind}", "--reptype", "gz.msgs.Boolean"
    return "true" in gz("service", "-s", service, *types, "--timeout", 5000, "--req", text)


def example_world(name):
    share = Path(find_gazebo().gz).parents[1] / "share/gz"
    found = [
        *share.glob(f"gz-sim*/worlds/{name}"),
        *share.parents[2].glob(f"gz_sim_vendor/**/{name}"),
    ]
    return found[0]


def write_world(models, step=0.002):
    """An unpaced world on our ground."""
    Path("world.sdf").write_text(
        f'<sdf version="1.9"><world name="test"><physics name="p" type="ignored">'
        f"<max_step_size>{step}</max_step_size><real_time_factor>0</real_time_factor></physics>"
        f"<include><uri>model://platoon/ground.sdf</uri></include>{''.join(models)}</world></sdf>"
    )
    return "world.sdf"


def plugin(file, name, settings):
    attributes = f'filename="gz-sim-{file}-system" name="gz::sim::systems::{name}"'
    return f"<plugin {attributes}>{settings}</plugin>"


def glider(name, x, speed=0, z=1):
    """A model that moves along x at exactly this speed."""
    motion = plugin(
        "velocity-control", "VelocityControl", f"<initial_linear>{speed} 0 0</initial_linear>"
    )
    link = '<link name="body"><gravity>false</gravity></link>'
    return f'<model name="{name}"><pose>{x} 0 {z} 0 0 0</pose>{link}{motion}</model>'
