"""Solve one slot: the leader has just received a task, and its two followers are idle."""

import platoon

decision = platoon.solve(
    platoon.load_scenario(vehicles=3),
    queue=[550_000, 0, 0],
    energy_queue=[0.02, 0.02, 0.02],
    gain=[[0, 9e-7, 2e-7], [9e-7, 0, 9e-7], [2e-7, 9e-7, 0]],
)
for follower in (1, 2):
    rate, power = decision.rate[0, follower], decision.power[0, follower]
    print(f"to vehicle {follower}: {rate / 1e6:.1f} Mbit/s at {power * 1e3:.3g} mW")
