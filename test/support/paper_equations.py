"""The paper's equations in powers, written apart from the product's, to judge its decisions."""

import numpy as np


def carried_rates(slot, decision):
    """Eq. (11), with equal gains ranked by index."""
    p, power, gain = slot.parameters, decision.power, slot.gain
    margin = np.log(1 / (decision.outage_target or p.outage_probability)) * p.csi_error_variance
    if decision.bandwidth.ndim == 2:
        band, interference, total = decision.bandwidth, 0, power
    else:
        band, total = decision.bandwidth[:, None], power.sum(axis=1, keepdims=True)
        own, other = gain[:, :, None], gain[:, None, :]
        stronger = (other > own) | ((other == own) & np.tri(slot.vehicles, k=-1, dtype=bool))
        weaker = ~stronger & ~np.eye(slot.vehicles, dtype=bool)
        interference = gain * ((stronger + p.sic_residual * weaker) * power[:, None, :]).sum(axis=2)
    floor = interference + band * p.noise_density * 10 ** (p.noise_figure / 10) + margin * total
    return p.link_efficiency * band * np.log1p(power * gain / np.maximum(floor, 1e-300)) / np.log(2)


def assert_feasible(slot, decision):
    p, slack = slot.parameters, 1 + 1e-9
    for values in (decision.power, decision.rate, decision.bandwidth, decision.frequency):
        assert np.all(np.isfinite(values) & (values >= 0))
    assert decision.bandwidth.sum() <= p.bandwidth * slack
    assert np.all(decision.power.sum(axis=1) <= p.max_power * slack)
    assert np.all(decision.frequency <= p.max_frequency * slack)
    used = (decision.rate.sum(axis=1) + decision.frequency / p.cycles_per_bit) * p.slot_duration
    assert np.all(used <= slot.queue * slack)
    assert np.all(decision.rate <= carried_rates(slot, decision) * slack)
    if p.max_spectral_efficiency:
        on_carrier = decision.rate if decision.bandwidth.ndim == 2 else decision.rate.sum(axis=1)
        assert np.all(on_carrier <= p.max_spectral_efficiency * decision.bandwidth * slack)
    used_links = decision.rate > 0
    if p.half_duplex:
        assert not np.any(used_links.any(axis=0) & used_links.any(axis=1))
    if p.max_receivers:
        assert used_links.sum(axis=1).max() <= p.max_receivers


def objective(slot, decision):
    """Sum of U E, plus V times the longest expected outstanding queue."""
    p, rate = slot.parameters, decision.rate
    watts = decision.power.sum(axis=1) + p.energy_coefficient * decision.frequency**3
    inflow = (1 - p.outage_probability) * (rate.sum(axis=0) - rate.sum(axis=1))
    left = slot.queue + (inflow - decision.frequency / p.cycles_per_bit) * p.slot_duration
    return slot.energy_queue @ watts * p.slot_duration + p.lyapunov_weight * max(left.max(), 0)


def link_objective(slot, decision, reward):
    """Sum of U E / V, less the reward for the bits expected to arrive."""
    p = slot.parameters
    energy = slot.energy_queue @ decision.power.sum(axis=1) / max(p.lyapunov_weight, 1e-100)
    return (energy - (1 - p.outage_probability) * (reward * decision.rate).sum()) * p.slot_duration


def is_optimal(slot, decision, best):
    """Within a thousandth of the best known objective, plus twenty bits."""
    return objective(slot, decision) <= best * 1.001 + 20 * slot.parameters.lyapunov_weight
