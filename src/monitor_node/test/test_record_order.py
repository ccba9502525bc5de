from monitor_node.sequencer import Sequencer


def test_records_come_out_once_and_in_order():
    sequencer = Sequencer(window=10)
    released = [sequencer.add(slot, slot) for slot in (1, 1, 3, 0, 0)]
    assert released == [[], [], [], [0, 1], []]
    assert sequencer.missing() == [2]
    assert sequencer.add(2, 2) == [2, 3]


def test_what_can_no_longer_be_repeated_is_a_gap():
    sequencer = Sequencer(window=3)
    assert sequencer.add(1, 1) == []
    assert sequencer.add(6, 6) == [1]
    assert sequencer.missing() == [4, 5]
    assert sequencer.skip_gap() == [6]


def test_only_what_the_channel_calls_gone_is_given_up():
    sequencer = Sequencer(window=10)
    assert sequencer.add(2, 2) == sequencer.add(4, 4) == []
    assert sequencer.give_up(1) == [2]
    assert sequencer.missing() == [3]


def test_lost_records_at_the_very_end_do_not_hold_up_the_run():
    sequencer = Sequencer(window=10)
    sequencer.add(0, 0)
    sequencer.expect(3)
    assert sequencer.missing() == [1, 2]
    sequencer.skip_gap()
    assert sequencer.next_slot == 3
