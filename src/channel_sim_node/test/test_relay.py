"""Real payloads pass only as far as the emulated links have carried them."""

import pytest

pytest.importorskip("rclpy")

from channel_sim_node.relay import may_pass
from platoon_core.messages import Chunk, PieceRow, Stage

OWNER, HOST, CALL, ATTEMPT = 0, 2, 7, 2
ROW = PieceRow._make([0] * len(PieceRow._fields))._replace(
    owner=OWNER, host=HOST, id=CALL, service=1, attempts=ATTEMPT
)
REQUEST, RESPONSE = Chunk(OWNER, HOST, OWNER, CALL, 0), Chunk(HOST, OWNER, OWNER, CALL, ATTEMPT)


@pytest.mark.parametrize(("chunk", "stage"), [(REQUEST, "COMPUTING"), (RESPONSE, "RETURNING")])
def test_a_payload_passes_in_one_stage_alone(chunk, stage):
    assert [each.name for each in Stage if may_pass(chunk, ROW._replace(stage=each))] == [stage]


@pytest.mark.parametrize("change", [{"sender": 1}, {"call": 8}, {"attempt": 1}])
def test_another_host_call_or_attempt_does_not_pass(change):
    assert not may_pass(RESPONSE._replace(**change), ROW._replace(stage=Stage.RETURNING))
