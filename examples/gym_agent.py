"""Score a random agent, and the scenario's policy, on the same seed in Gymnasium."""

import platoon

env = platoon.PlatoonEnv(platoon.load_scenario(vehicles=4, slots=500))
env.action_space.seed(0)
for name, act in (("random", env.action_space.sample), ("noma", env.policy_action)):
    observation, info = env.reset(seed=7)
    total, truncated = 0.0, False
    while not truncated:
        observation, reward, _, truncated, info = env.step(act())
        total += reward
    queue = info["summary"].mean_max_outstanding_bits
    print(f"{name:<8}{queue / 1e3:7.1f} kbit, return {total:.1f}")
