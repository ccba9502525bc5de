import contextlib
import fcntl
import os
import secrets
import subprocess
import tempfile
from pathlib import Path

import pytest

import real_gazebo
from graph import Probe, Run

os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
os.environ.pop("PLATOON_INSTALLER", None)  # a test must never install anything


@pytest.fixture(autouse=True)
def _in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def domain():
    """A DDS domain that no other test on this machine is using."""
    pytest.importorskip("rclpy")
    for number in range(20, 60):
        with Path(tempfile.gettempdir(), f"platoon-test-domain-{number}").open("w") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                continue
            yield number
            return
    pytest.fail("no free DDS domain")


@pytest.fixture
def gazebo(monkeypatch):
    """Lets a test run Gazebo where nobody hears it, and ends whatever the test leaves running."""
    real_gazebo.require_bindings("sim")
    name = f"test_{secrets.token_hex(4)}"
    for variable, value in (("GZ_IP", "127.0.0.1"), ("GZ_PARTITION", name), ("PLATOON_TEST", name)):
        monkeypatch.setenv(variable, value)
    with real_gazebo.loopback_only():
        yield
    real_gazebo.end_processes()


@pytest.fixture
def up(domain):
    """Starts `platoon up` with the settings given, and ends it after the test."""
    runs = []

    def start(environment=None, prefix=(), **settings):
        runs.append(Run(domain, settings, environment, prefix))
        return runs[-1]

    yield start
    for run in runs:
        print(run.log)  # shown if the test fails
        run.close()


@pytest.fixture
def serve(domain):
    """Starts a user's servers in a namespace, and ends them after the test."""
    from real_servers import Servers

    started = []

    def start(namespace, **options):
        started.append(Servers(domain, namespace, **options))
        return started[-1]

    yield start
    for servers in started:
        servers.close()


@pytest.fixture
def start_node(domain):
    """Starts a user's camera or detector in a namespace, and ends it after the test."""
    import topic_nodes

    started = []

    def start(*arguments, **options):
        started.append(topic_nodes.start(domain, *arguments, **options))
        return started[-1]

    yield start
    for process in started:
        process.terminate()  # so that DDS frees its shared memory
    for process in started:
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(5)
        process.kill()
        process.wait()


@pytest.fixture
def probe(domain):
    watcher = Probe(domain)
    yield watcher
    watcher.close()
