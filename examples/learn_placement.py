"""Train a placement with PPO, and compare it with ours. It needs `pip install stable-baselines3`.

Afterwards, from this folder: platoon simulate scenario:=roadside placement:=learn_placement:Learned
"""

import statistics

import numpy as np
from stable_baselines3 import PPO

import platoon

AGENT = "placement_agent.zip"


class Learned(platoon.PlacementAgent):
    def __init__(self, scenario: platoon.Scenario) -> None:
        super().__init__(scenario)
        self.model = PPO.load(AGENT, device="cpu")

    def act(self, observation: np.ndarray) -> np.ndarray:
        return self.model.predict(observation, deterministic=True)[0]


def train(scenario: platoon.Scenario, steps: int) -> None:
    env = platoon.PlacementEnv(scenario)
    # A choice matters to the next few pieces only, so the horizon is short.
    model = PPO("MlpPolicy", env, learning_rate=1e-3, n_steps=1024, gamma=0.7, seed=0, device="cpu")
    model.learn(steps).save(AGENT)


def compare(scenario: platoon.Scenario, seeds: range) -> None:
    print(f"{'placement':<26}{'missed':>7}{'latency':>12}{'energy':>11}")
    for placement in ("local", "random", "server", "soonest", "admit", "learn_placement:Learned"):
        runs = [
            platoon.simulate(platoon.load_scenario(scenario, placement=placement, seed=seed))
            for seed in seeds
        ]
        missed = statistics.fmean(run.deadline_miss_rate for run in runs)
        latency = statistics.fmean(run.mean_latency_seconds for run in runs)
        energy = statistics.fmean(run.mean_energy_joules for run in runs)
        print(f"{placement:<26}{missed:7.1%}{latency * 1e3:9.1f} ms{energy * 1e3:8.3f} mJ")


if __name__ == "__main__":
    roadside = platoon.load_scenario("roadside")
    train(roadside, steps=15_000)
    compare(roadside, seeds=range(101, 111))  # training sees seed 0, and seeds above 2**32
