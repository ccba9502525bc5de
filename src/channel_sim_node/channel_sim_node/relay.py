"""Carries real payloads between hosts, as far as the emulated links allow.

It keeps nothing, so a channel that restarts costs only a few chunks, which are asked for again.
"""

from platoon_core.messages import Chunk, PieceRow, Stage
from platoon_ros import qualities, topics
from platoon_ros.member import Member


def may_pass(chunk: Chunk, call: PieceRow) -> bool:
    """Whether a chunk belongs to this call, and the call's stage lets it through.

    A request passes once its last bit has been delivered. A response passes while it returns: its
    owner keeps it from the caller until its last bit is home, so that a host that dies cannot take
    the response of a finished task with it.
    """
    if not call.service or (call.owner, call.id) != (chunk.owner, chunk.call):
        return False
    if {chunk.sender, chunk.receiver} != {call.owner, call.host}:
        return False
    if chunk.attempt:
        return call.stage == Stage.RETURNING and call.attempts == chunk.attempt
    return call.stage == Stage.COMPUTING


class Relay:
    """Forwards chunks from each host's uplink to the receiver's downlink, if they `may_pass`."""

    def __init__(self, node: Member) -> None:
        self._node = node
        hosts = [node.scenario.host_name(host) for host in range(node.scenario.hosts)]
        self._downlinks = [node.sender(Chunk, f"{host}/{topics.DOWNLINK}") for host in hosts]
        for host in hosts:
            node.receive(Chunk, f"{host}/{topics.UPLINK}", self._on_chunk, qualities.HEARD_IN_BULK)

    def _on_chunk(self, chunk: Chunk) -> None:
        outcome = self._node.last_outcome
        # Without one we have just restarted. The run may be waiting for this very chunk, which a
        # host asks for only when an outcome of our earlier life has allowed it.
        if not outcome or any(may_pass(chunk, call) for call in outcome.pieces or ()):
            self._downlinks[chunk.receiver](chunk)
