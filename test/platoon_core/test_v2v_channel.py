"""TR 37.885's channels, against published values and their own formulas."""

from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from scipy.special import j0

import platoon
from platoon import Motion, Scenario
from platoon_core.radio.air import Air
from platoon_core.radio.estimate import Knowledge
from platoon_core.radio.models import make_channel
from platoon_core.support.errors import UsersCodeError

WAVELENGTH = 299_792_458 / 5.9e9


def channel(vehicles, name="highway", **settings):
    return make_channel(Scenario(vehicles=vehicles, channel=name, **settings))


def motion(places, speed=0.0, slot=0):
    """Ten slots from these places, x + iy, at these speeds."""
    start = np.array(places, dtype=complex)
    start, end = (
        each.view(float).reshape(-1, 2) for each in (start, start + 0.01 * np.array(speed))
    )
    return Motion(slot, 10, [True] * len(start), start, end)


def loss(model, places, speed=0.0):
    with np.errstate(divide="ignore"):
        return -10 * np.log10(model.links(0, motion(places, speed)).gain)


def line(vehicles, spacing=30.0):
    return -spacing * np.arange(vehicles)


def correlation(one, other):
    return np.corrcoef(np.ravel(one), np.ravel(other))[0, 1]


# From the tests of ns-3's three-gpp-v2v models: 5 GHz, no shadowing.
@pytest.mark.parametrize(
    ("name", "expected"),
    [("highway", (66.3794, 86.3794, 106.3794)), ("urban", (68.1913, 84.8913, 101.5913))],
)
def test_path_loss(name, expected):
    model = channel(2, name, carrier_frequency=5e9, shadowing=False, fading=False)
    assert [loss(model, [0, d])[0, 1] for d in (10, 100, 1000)] == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(
    ("trucks", "middle", "far", "extra"),
    [
        ("", 30, 60, 5),
        ("1", 30, 60, 9),
        ("0", 30, 60, 5),
        ("0,1", 30, 60, 5),
        ("0,2", 30, 60, 0),
        ("", 30, 1000, 5 + 4),
        ("", 30 + 0.9j, 60, 5),
        ("", 30 + 3.5j, 60, 0),  # in the next lane
        ("", 90, 60, 0),
        ("", np.nan, 60, 0),
    ],
)
def test_a_member_on_the_line_blocks_by_its_height(trucks, middle, far, extra):
    model = channel(3, trucks=trucks, shadowing=False, fading=False)
    distance = np.hypot(far, 1.4 * (("0" in trucks) != ("2" in trucks)))
    assert loss(model, [0, middle, far])[0, 2] - model.path_loss(distance) == pytest.approx(
        extra, abs=1e-9
    )
    assert model.links(0, motion([0, middle, far])).blocked[2, 0] == (extra > 0)


def test_a_car_across_the_line_blocks_with_its_length():
    model, places = channel(3), [0, 30 + 2j, 60]
    blocked = [model.links(0, motion(places, [0, v, 0])).blocked[0, 2] for v in (10, 10j)]
    assert blocked == [False, True]


def shadows(model, offsets, apart):
    """[offset, link] The loss beyond the path's, between members `apart` places from each other."""
    places = line(model.scenario.vehicles)
    losses = [np.diagonal(loss(model, places + offset), apart) for offset in offsets]
    return np.array(losses) - model.path_loss(np.array(30.0 * apart))


def test_shadowing_has_its_spread_and_drifts_as_a_rigid_platoon_moves():
    models, offsets = [channel(12, fading=False, seed=s) for s in range(12)], 500.0 * np.arange(25)
    here = [shadows(model, offsets, 1) for model in models]
    assert (np.mean(here), np.std(here)) == pytest.approx((0, 3), abs=0.15)
    for metres in (1, 5, 15):  # for each of the two ends
        there = [shadows(model, offsets + metres, 1) for model in models]
        assert correlation(here, there) == pytest.approx(np.exp(-2 * metres / 10), abs=0.04)


@pytest.mark.parametrize(("trucks", "mean", "deviation"), [("", 5, 4), ("1,3,5,7,9", 9, 4.5)])
def test_blockage_is_a_gaussian_floored_at_zero_and_drifts_too(trucks, mean, deviation):
    models = [channel(11, fading=False, trucks=trucks, seed=seed) for seed in range(25)]
    here, there = (
        np.array([shadows(model, 500.0 * np.arange(25) + metres, 2)[:, ::2] for model in models])
        for metres in (0, 5)
    )
    random = np.random.default_rng(0)
    expected = np.maximum(random.normal(mean, deviation, 10**5), 0) + random.normal(0, 3, 10**5)
    assert stats.ks_2samp(here.ravel(), expected).statistic < 0.03
    assert correlation(here, there) == pytest.approx(np.exp(-2 * 5 / 13), abs=0.05)


def drive(model, speed, knots=400):
    """[slot, (gain, known, unknown), sender, receiver], in stretches of ten slots far apart."""
    places = line(model.scenario.vehicles)
    motions = [motion(places + 7.3 * knot, speed, 10 * knot) for knot in range(knots)]
    return np.array([model.links(m.first_slot + s, m)[:3] for m in motions for s in range(10)])


@pytest.mark.parametrize(
    ("name", "apart", "k_db"), [("highway", 1, 9), ("urban", 1, 3.48), ("highway", 2, 0)]
)
def test_fading_is_ricean_and_reciprocal(name, apart, k_db):
    gain = drive(channel(5, name, shadowing=False), 16.7)[:, 0]
    mean = drive(channel(5, name, shadowing=False, fading=False), 16.7, 1)[0, 0]
    relative = np.diagonal(gain, apart, 1, 2) / np.diagonal(mean, apart)
    k = 10 ** (k_db / 10)
    assert (
        stats.kstest(relative.ravel(), stats.ncx2(2, 2 * k, scale=0.5 / (k + 1)).cdf).statistic
        < 0.015
    )
    assert np.array_equal(gain, gain.transpose(0, 2, 1))


@pytest.mark.parametrize("speeds", [(3, 3), (8.33, 8.33), (16.67, 16.67), (0, 25), (10, 33)])
def test_fading_has_the_correlation_of_both_ends_speeds(speeds):
    rho, k = np.prod(j0(2 * np.pi * np.array(speeds) * 1e-3 / WAVELENGTH)), 10**0.9
    gains = [drive(channel(2, shadowing=False, seed=s), speeds, 150)[:, 0, 0, 1] for s in range(6)]
    stretches = np.reshape(gains, (-1, 10))
    expected = (2 * k * rho + rho**2) / (2 * k + 1)  # of a Ricean power
    assert correlation(stretches[:, :-1], stretches[:, 1:]) == pytest.approx(expected, abs=0.04)


@pytest.mark.parametrize("km_h", [1, 10, 30, 60, 90, 119])
def test_the_true_gain_falls_below_the_planned_one_at_the_target(km_h):
    gain, known, unknown = np.moveaxis(drive(channel(6), km_h / 3.6, 600), 1, 0)
    a, b = np.triu_indices(6, 1)
    for target in (0.1, 0.01):
        planned = Knowledge(known, unknown).gain_at(target)
        assert np.mean((gain < planned)[:, a, b]) == pytest.approx(target, rel=0.12)


def test_parked_cars_keep_their_channel_and_it_is_known_exactly():
    air, parked = Air(Scenario(vehicles=3, channel="highway")), line(3)
    first, later = (
        air.reception(slot + 3, motion(parked, 0, slot)).estimates[slot + 3].gain
        for slot in (0, 5000)
    )
    true = air.latest.stretch.at(5003).gain
    assert np.array_equal(first, later)
    assert first == pytest.approx(true, rel=1e-6)
    assert (first <= true).all()


def test_a_link_depends_neither_on_the_slots_before_nor_on_the_platoon_s_size():
    used = channel(3)
    drive(used, 20, 3)
    late = used.links(47, motion(line(3), 20, 40)).gain
    assert late == pytest.approx(
        channel(5).links(47, motion(line(5), 20, 40)).gain[:3, :3], rel=1e-9
    )


@pytest.mark.parametrize("known", [0, 0.3, 5, 1e4])
@pytest.mark.parametrize("target", [1e-3, 0.1, 0.5])
def test_the_planning_gain_is_the_quantile(known, target):
    gain = Knowledge(np.array([2.0 * known]), np.array([2.0])).gain_at(target)
    assert stats.ncx2.cdf(gain, 2, 2 * known + 1e-12) == pytest.approx(target, rel=0.02)


@pytest.mark.parametrize(
    ("answer", "complaint"),
    [
        ("platoon.Links(-20 * np.log10(motion.distance(slot)))", "a ratio of powers, not dB"),
        ("platoon.Links(np.ones(3))", r"of shape \(2, 2\)"),
        ("np.ones((2, 2))", "not platoon.Links"),
        ("platoon.Links(np.eye(2), known=np.eye(2))", "both known and unknown"),
        ("motion.distanse(slot)", r"faulty_\d+\.py, line 4: return motion\.distanse"),
    ],
)
def test_a_fault_in_a_user_s_channel_is_named(answer, complaint, tmp_path, monkeypatch):
    module = f"faulty_{len(answer)}"
    Path(f"{module}.py").write_text(
        "import numpy as np, platoon\nclass Mine(platoon.Channel):\n"
        f"    def links(self, slot, motion):\n        return {answer}\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(UsersCodeError, match=f"channel: at slot 0.*{complaint}"):
        platoon.simulate(Scenario(vehicles=2, policy="local", channel=f"{module}:Mine"))
