"""Real graphs for tests: `platoon up` as a child process, and a node to watch it with."""

import contextlib
import json
import os
import re
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

PLATOON = [sys.executable, "-m", "platoon"]
PATIENCE = 120  # seconds; reached only by a test that fails
_SECONDS_TO_ANSWER = 5
# For Popen. Linux shares a busy processor among sessions, and each of our nodes has its own. A
# user's node that stayed in pytest's session would starve.
FAIR_SHARE = {"start_new_session": True}


def words(settings):
    return [f"{name}:={value}" for name, value in settings.items()]


def wait_until(condition, what, idle=lambda: time.sleep(0.02)):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        idle()
    return result


def assert_ledger_is_exact(summary):
    assert summary["generated_bits"] > 0
    accounted = summary["computed_bits"] + summary["queued_bits"] + summary["abandoned_bits"]
    assert summary["generated_bits"] == accounted


class Run:
    """`platoon up --json` in a DDS domain. `prefix` can put it in a network namespace."""

    def __init__(self, domain, settings, environment=None, prefix=()):
        self._folder = tempfile.TemporaryDirectory()
        self._out, self._err = (Path(self._folder.name, name) for name in ("out", "err"))
        self._seen = set()
        with self._out.open("w") as out, self._err.open("w") as err:
            self.process = subprocess.Popen(
                [*prefix, *PLATOON, "up", "--json", *words(settings)],
                env={**os.environ, "ROS_DOMAIN_ID": str(domain), **(environment or {})},
                stdout=out,
                stderr=err,
                start_new_session=True,
            )

    @property
    def log(self):
        return self._err.read_text()

    @property
    def output(self):
        return self._out.read_text()

    def children(self):
        with contextlib.suppress(psutil.NoSuchProcess):
            self._seen.update(psutil.Process(self.process.pid).children(recursive=True))
        return [child for child in self._seen if is_alive(child)]

    def node(self, role):
        """The live process of scheduler, vehicle_3, composed and so on."""
        mark = rf"__ns:=.*/{role}" if "_" in role else rf"{role}(_sim)?_node|platoon\.{role}"

        def find():
            for child in self.children():
                with contextlib.suppress(psutil.Error):
                    if any(re.fullmatch(mark, word) for word in child.cmdline()):
                        return child
            return None

        return wait_until(find, f"the process of {role}")

    def wait_for_log(self, pattern, *idle):
        def said():
            ended = self.process.poll() is not None
            found = re.search(pattern, self.log)
            assert found or not ended, f"never said {pattern!r}:\n{self.log}"
            return found

        wait_until(said, repr(pattern), *idle)

    def interrupt(self):
        """As Ctrl-C does: to the whole foreground group."""
        self.children()
        os.killpg(self.process.pid, signal.SIGINT)

    def wait(self, status=0):
        """The summary, once the run has ended with this status and left nothing behind."""
        self.children()
        with contextlib.suppress(subprocess.TimeoutExpired):
            self.process.wait(PATIENCE)
        assert self.process.returncode == status, (
            f"status {self.process.returncode}\n{self.log}{self.output}"
        )
        assert not re.search('Traceback|File "', self.log), self.log
        assert not self.children()
        return json.loads(self.output) if self.output else None

    def close(self):
        self.children()
        self.process.terminate()
        with contextlib.suppress(subprocess.TimeoutExpired):
            self.process.wait(15)
        self.process.kill()
        self.process.wait()
        for child in self.children():
            child.kill()
        self._folder.cleanup()


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


class Probe:
    """A node of the test's own, in a DDS domain."""

    def __init__(self, domain):
        import rclpy
        from platoon_msgs.msg import RunStatus
        from rclpy.executors import SingleThreadedExecutor

        self._context = rclpy.Context()
        self._context.init(domain_id=domain, initialize_logging=False)
        self.node = rclpy.create_node("probe", context=self._context)
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self.node)
        self._clients = {}
        # No backlog: after a while without listening, the next status is still the present one.
        self.statuses = self.collect(RunStatus, "/status", depth=1)

    def collect(self, kind, topic, reliable=False, depth=1000):
        """A list that fills with the topic's messages while the probe waits."""
        from rclpy.qos import QoSProfile, ReliabilityPolicy

        policy = ReliabilityPolicy.RELIABLE if reliable else ReliabilityPolicy.BEST_EFFORT
        messages = []
        qos = QoSProfile(depth=depth, reliability=policy)
        self.node.create_subscription(kind, topic, messages.append, qos)
        return messages

    def wait_until(self, condition, what):
        return wait_until(condition, what, lambda: self._executor.spin_once(timeout_sec=0.02))

    def wait_for_log(self, run, pattern):
        run.wait_for_log(pattern, lambda: self._executor.spin_once(timeout_sec=0.02))

    def wait_for_slot(self, slot):
        """Returns the slot that the run has got to."""
        self.wait_until(lambda: self.statuses and self.statuses[-1].slot >= slot, f"slot {slot}")
        return self.statuses[-1].slot

    def resume_once_heard(self):
        """Start a paused run. DDS may take 2 s to connect the probe, which would miss that much."""
        self.wait_until(lambda: self.statuses, "the run's status")
        self.trigger("resume")

    def wait_for_more_slots(self, count):
        self.statuses.clear()
        self.wait_for_slot(self.wait_for_slot(1) + count)

    def call_async(self, kind, service, request):
        from rclpy.qos import QoSProfile

        if service not in self._clients:
            deep = QoSProfile(depth=1000)
            self._clients[service] = self.node.create_client(kind, service, qos_profile=deep)
        self.wait_until(self._clients[service].service_is_ready, service)
        return self._clients[service].call_async(request)

    def call(self, kind, service, request):
        future = self.call_async(kind, service, request)
        self.wait_until(future.done, f"the answer of {service}")
        return future.result()

    def count_calls(self, host):
        from platoon_msgs.srv import CountCalls

        # DDS drops the answer to a client that the node has yet to discover, so we ask again.
        asked, ask_at = [], 0.0

        def answer():
            nonlocal ask_at
            if time.monotonic() > ask_at:
                asked.append(self.call_async(CountCalls, f"/{host}/calls", CountCalls.Request()))
                ask_at = time.monotonic() + _SECONDS_TO_ANSWER
            return next((future.result() for future in asked if future.done()), None)

        return self.wait_until(answer, f"the answer of /{host}/calls")

    def wait_for_offers(self, host, count=3):
        self.wait_until(lambda: len(self.count_calls(host).offered) == count, f"{host}'s offers")

    def trigger(self, name, namespace=""):
        from std_srvs.srv import Trigger

        service = f"/{namespace}/scheduler/{name}".replace("//", "/")
        assert self.call(Trigger, service, Trigger.Request()).success

    def set_parameter(self, name, value):
        from rcl_interfaces.srv import SetParameters
        from rclpy.parameter import Parameter

        request = SetParameters.Request(
            parameters=[Parameter(name, value=value).to_parameter_msg()]
        )
        return self.call(SetParameters, "/scheduler/set_parameters", request).results[0]

    def close(self):
        self._executor.shutdown()
        self.node.destroy_node()
        self._context.try_shutdown()
