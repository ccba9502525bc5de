import numpy as np
import pytest

from platoon_core.mobility.motion import Mobility
from platoon_core.mobility.spacing import Cruise
from platoon_core.radio import superposition
from platoon_core.radio.air import Air
from platoon_core.settings.scenario import Scenario
from platoon_core.support.randomness import BLOCK_SLOTS, LinkStream, Purpose
from platoon_core.vehicles.arrivals import Arrivals


def estimates(scenario, slots):
    channel, mobility = Air(scenario), Mobility(scenario, Cruise(scenario))
    receptions = {s: channel.reception(s, mobility.motion(s - s % 10)) for s in slots}
    return np.array([receptions[s].estimates[s].gain for s in slots])


def test_gains_are_exponential_around_the_path_loss():
    gains = estimates(Scenario(vehicles=3), range(4000))
    spacing = (3 + 1.5 * 60 / 3.6) / (1 - 0.5**4) ** 0.5
    for receiver in (1, 2):
        relative = gains[:, 0, receiver] / (10**-3.15 / (receiver * spacing) ** 2)
        assert (relative.mean(), relative.std()) == pytest.approx((1, 1), abs=0.07)
    assert abs(np.corrcoef(gains[:, 0, 1], gains[:, 1, 0])[0, 1]) < 0.06
    assert not gains[:, 1, 1].any()


def test_draws_run_on_across_the_end_of_a_block():
    stream = LinkStream(3, Purpose.FADING, 2)
    slots = range(BLOCK_SLOTS - 4, BLOCK_SLOTS + 6)
    one_by_one = [LinkStream(3, Purpose.FADING, 2).over(slot, 1)[0] for slot in slots]
    assert np.array_equal(stream.over(slots.start, len(slots)), one_by_one)


def test_streams_can_be_entered_at_any_slot():
    scenario = Scenario(vehicles=3, arrival_rate=500)
    assert np.array_equal(estimates(scenario, range(700))[-1], estimates(scenario, [699])[0])
    in_order = [Arrivals(scenario, 1, {}).at(slot) for slot in range(250, 270)]
    arrivals = Arrivals(scenario, 1, {})
    assert [arrivals.at(slot) for slot in range(269, 249, -1)] == in_order[::-1]


def test_tasks_are_poisson_with_uniform_sizes():
    arrivals = Arrivals(Scenario(arrival_rate=500), 0, {})
    slots = [arrivals.at(slot) for slot in range(10_000)]
    counts, sizes = np.array([len(s) for s in slots]), [t.bits for s in slots for t in s]
    assert (counts.mean(), counts.var()) == pytest.approx((0.5, 0.5), abs=0.03)
    assert np.percentile(sizes, [0, 50, 100]) == pytest.approx([5e5, 5.5e5, 6e5], rel=0.005)


def test_decoding_is_eq_5_layer_by_layer():
    random, verdicts = np.random.default_rng(0), []
    for _ in range(300):
        gains = np.sort(random.exponential(size=4))[::-1]
        powers, errors = np.sort(random.exponential(size=4)), random.exponential(0.05, 4)
        rates = np.array(superposition.layer_rates(gains, powers, 2.0, 0.1, 0.05))
        rates *= random.uniform(0.7, 1.2, 4)

        def capacity(receiver, layer, gains=gains, powers=powers, errors=errors):
            floor = gains[receiver] * powers[:layer].sum() + 0.2 + errors[receiver] * powers.sum()
            return 2.0 * np.log2(1 + powers[layer] * gains[receiver] / floor)

        expected = [all(rates[j] <= capacity(n, j) for j in range(n, 4)) for n in range(4)]
        assert superposition.decode(gains, powers, rates, errors, 2.0, 0.1) == expected
        verdicts += expected
    assert 0.2 < np.mean(verdicts) < 0.8
