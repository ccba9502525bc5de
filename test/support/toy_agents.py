"""Agents that need no training, and whose actions follow from all that they see."""

import numpy as np

import platoon


def scrambled(observation, size):
    weights = np.random.default_rng(0).normal(size=(size, len(observation)))
    return np.sin(weights @ observation).astype(np.float32)


def soonest(observation):
    """As an array without dimensions, which is what Stable-Baselines3 predicts."""
    return np.array(observation.reshape(-1, 8)[:, 3].argmin())


class Plain(platoon.PlatoonAgent):
    def act(self, observation):
        return scrambled(observation, len(observation) + 1)


class Centred(platoon.CentredAgent):
    act = Plain.act


class Orthogonal(platoon.CentredAgent):
    orthogonal = True

    def act(self, observation):
        hosts = self.scenario.hosts
        return scrambled(observation, hosts + 2 * hosts**2 + 1)


class Placer(platoon.PlacementAgent):
    act = staticmethod(soonest)
