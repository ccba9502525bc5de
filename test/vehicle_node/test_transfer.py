"""How payloads move between hosts, without ROS."""

import random
import time
from collections import deque

import pytest

from platoon_core.messages import BadMessageError, Chunk
from vehicle_node.offload.transfer import Parcel, Transfer

PARCEL, TIMEOUT = Parcel(0, 7), 10


class Network:
    """Two ends of a transfer, on a clock of its own. A chunk is lost if any of its packets is."""

    def __init__(self, monkeypatch, loss):
        self.now, self.received = 0.0, []
        self._loss, self._random, self._under_way = loss, random.Random(1), deque()
        monkeypatch.setattr(time, "monotonic", lambda: self.now)
        self.ends = [Transfer(host, self._under_way.append, TIMEOUT) for host in (0, 1)]

    def fetch(self, payload):
        self.ends[0].shelf[PARCEL] = payload
        self.ends[1].fetch(PARCEL, 0, len(payload), self.received.append)

    def run(self):
        while self._under_way or not self.received:
            if not self._under_way:
                self.now += 0.02
                self.ends[1].chase()
                continue
            chunk = self._under_way.popleft()
            if self._random.random() < (1 - self._loss) ** (1 + len(chunk.data) // 1400):
                for _ in range(self._random.choice([1, 1, 2])):  # a copy does no harm
                    self.ends[chunk.receiver].hear(chunk)


@pytest.mark.parametrize("loss", [0, 0.1, 0.3])
@pytest.mark.parametrize("size", [1, 1024, 1025, 57_344, 1_000_003])
def test_a_payload_comes_whole_and_once(monkeypatch, size, loss):
    network, payload = Network(monkeypatch, loss), random.Random(size).randbytes(size)
    network.fetch(payload)
    network.run()
    assert network.received == [payload]
    assert loss or network.now == 0


def test_a_silent_holder_is_given_up(monkeypatch):
    network = Network(monkeypatch, loss=1)
    network.fetch(bytes(5000))
    network.run()
    assert network.received == [None]
    assert network.now == pytest.approx(TIMEOUT, abs=0.05)


@pytest.mark.parametrize(("offset", "size"), [(1, 1023), (4096, 1024), (0, 1000)])
def test_a_chunk_that_does_not_fit_is_refused(monkeypatch, offset, size):
    network = Network(monkeypatch, loss=0)
    network.fetch(bytes(5000))
    with pytest.raises(BadMessageError):
        network.ends[1].hear(Chunk(0, 1, *PARCEL, offset, bytes(size)))
