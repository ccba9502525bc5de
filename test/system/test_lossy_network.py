"""Three hosts, as network namespaces on a bridge of their own. Needs root, ip and nft."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import real_client
from graph import PATIENCE, assert_ledger_is_exact, wait_until
from platoon import load_scenario, simulate
from real_servers import SERVICES

NODES = ["scheduler,monitor,vehicle_0", "channel,mobility,vehicle_1", "vehicle_2"]
SUBNET = "ROS_AUTOMATIC_DISCOVERY_RANGE=SUBNET"  # which ends at the namespaces' bridge


class Network:
    def __init__(self):
        self._switch, *self.hosts = (f"platoon-{os.getpid()}-{name}" for name in "sabc")

    def build(self):
        self._ip(f"-n {self._switch} link add bridge0 type bridge mcast_snooping 0")
        self._ip(f"-n {self._switch} link set bridge0 up")
        for number, host in enumerate(self.hosts, 1):
            self._ip(f"netns add {host}")
            self._ip(f"-n {host} link add eth0 type veth peer port{number} netns {self._switch}")
            self._ip(f"-n {self._switch} link set port{number} master bridge0 up")
            self._ip(f"-n {host} address add 10.77.0.{number}/24 dev eth0")
            self._ip(f"-n {host} link set eth0 up")
            self._ip(f"-n {host} link set lo up")
            self._ip(f"-n {host} route add 224.0.0.0/4 dev eth0")

    def can_be_made(self):
        tools = shutil.which("ip") and shutil.which("nft")
        return tools and not subprocess.run(["ip", "netns", "add", self._switch]).returncode

    def lose(self, host, percent):
        """Drop this share of the packets that come in from the other hosts."""
        rule = f'iifname "eth0" numgen random mod 101 < {percent * 101 // 100} counter drop'
        chain = f"chain in {{ type filter hook prerouting priority 0; {rule}; }}"
        rules = f"flush ruleset\ntable ip loss {{\n{chain}\n}}\n".replace("< 101", "<= 100")
        subprocess.run([*self.prefix(host), "nft", "-f", "-"], input=rules, text=True, check=True)

    def dropped(self, host):
        listing = subprocess.check_output([*self.prefix(host), "nft", "list", "ruleset"], text=True)
        return int(listing.split("counter packets ")[1].split()[0])

    def prefix(self, host):
        return ["ip", "netns", "exec", host]

    def remove(self):
        for name in (*self.hosts, self._switch):
            subprocess.run(["ip", "netns", "delete", name], check=False)

    def _ip(self, arguments):
        subprocess.run(["ip", *arguments.split()], check=True)


@pytest.fixture
def network():
    built = Network()
    if not built.can_be_made():
        pytest.skip("cannot make network namespaces here")
    try:
        built.build()
        yield built
    finally:
        built.remove()


def spread(up, network, **settings):
    return [
        up(prefix=network.prefix(host), nodes=nodes, discovery="subnet", vehicles=3, **settings)
        for host, nodes in zip(network.hosts, NODES, strict=True)
    ]


def test_ten_percent_loss_changes_nothing(network, up):
    for host in network.hosts:
        network.lose(host, 10)
    settings = {"slots": 250, "arrival_rate": 25}
    centre, *others = spread(up, network, **settings)
    assert centre.wait()["digest"] == simulate(load_scenario(vehicles=3, **settings)).digest
    assert [other.wait() for other in others] == [None, None]
    assert all(network.dropped(host) > 20 for host in network.hosts)


def test_partitions_that_heal_are_survived(network, up, tmp_path):
    settings = {"slots": 10**6, "arrival_rate": 100, "policy": "local", "vehicle_timeout": 1}
    centre, *_ = spread(up, network, output=tmp_path / "run", **settings)
    table = tmp_path / "run/slots.csv"

    def wait_for_progress():
        size = table.stat().st_size if table.exists() else 0
        wait_until(lambda: table.exists() and table.stat().st_size > size + 50_000, "more slots")

    wait_for_progress()
    network.lose(network.hosts[2], 100)
    centre.wait_for_log("no state from vehicle_2")
    network.lose(network.hosts[2], 0)
    centre.wait_for_log("vehicle_2 is back")
    wait_for_progress()
    for host in network.hosts:
        network.lose(host, 100)
    centre.wait_for_log("waiting for .*channel")  # and others, if the cut fell between slots
    for host in network.hosts:
        network.lose(host, 0)
    wait_for_progress()
    centre.interrupt()
    summary = centre.wait(130)
    assert_ledger_is_exact(summary)
    assert summary["abandoned_bits"] > 0


def test_200_calls_get_one_right_answer_each_though_a_host_is_killed(network, up, serve, domain):
    for host in network.hosts:
        network.lose(host, 10)
    home, spare, doomed = ([*network.prefix(host), "env", SUBNET] for host in network.hosts)
    serve("vehicle_1", prefix=spare)
    # Its processor is the faster, so it gets calls; and it sits on its 20th.
    victim = serve("vehicle_2", prefix=doomed, hang_at=20)
    settings = {"services": SERVICES, "service_cycles": 1e6, "service_timeout": 60}
    settings |= {"arrival_rate": 0, "max_frequency": "1e9,1e9,3e9", "output": "run"}
    centre, _, third = spread(up, network, **settings)
    with subprocess.Popen(
        [*home, sys.executable, real_client.__file__, "vehicle_0", "200"],
        env={**os.environ, "ROS_DOMAIN_ID": str(domain)},
        stdout=subprocess.PIPE,
    ) as client:
        try:
            wait_until(lambda: len(victim.arrivals) == 20, "a call in the doomed host")
            for process in (*third.children(), third.process, victim.process):
                process.kill()
            responses = json.loads(client.communicate(timeout=PATIENCE)[0])
        finally:
            client.kill()
    assert responses == {"right": 200, "on the wire": 200}
    so_far = Path("run/summary.json")  # the monitor may still be asking for a lost record
    wait_until(lambda: json.loads(so_far.read_text())["finished_tasks"] >= 200, "the monitor")
    centre.interrupt()
    summary = centre.wait(130)
    assert (summary["finished_tasks"], summary["abandoned_tasks"]) == (200, 0)
    assert sum(calls["retries"] for calls in summary["calls"].values()) >= 1
    assert all(network.dropped(host) > 200 for host in network.hosts)
