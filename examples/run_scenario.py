"""Run the same tasks and fading under each policy, and compare the queues."""

import platoon

for policy in ("local", "oma", "noma", "adaptive"):
    scenario = platoon.load_scenario(policy=policy, vehicles=6, speed="90 km/h", slots=1000)
    summary = platoon.simulate(scenario)
    print(f"{policy:<10}{summary.mean_max_outstanding_bits / 1e3:6.1f} kbit")
