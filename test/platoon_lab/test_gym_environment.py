import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

import platoon
from platoon_core.settling.levels import levels_of
from platoon_lab.environment import PlatoonEnv


def play(env, act, seed=None):
    observation, _ = env.reset(seed=seed)
    total, truncated = 0.0, False
    while not truncated:
        assert observation in env.observation_space
        observation, reward, terminated, truncated, info = env.step(act())
        assert not terminated
        total += reward
    return info["summary"], total


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("orthogonal", [False, True])
def test_gymnasium_finds_no_fault(orthogonal):
    check_env(gymnasium.make("Platoon-v0", orthogonal=orthogonal).unwrapped)


@pytest.mark.parametrize("policy", ["noma", "oma", "local", "adaptive"])
@pytest.mark.parametrize(
    "settings", [{}, {"vehicles": 3, "cycles_per_bit": "23,40,71", "csi_error_variance": 1e-9}]
)
def test_our_policies_give_the_same_run_as_in_simulate(policy, settings):
    env = PlatoonEnv(platoon.load_scenario(policy=policy, slots=400, **settings), policy == "oma")
    summary, _ = play(env, env.policy_action, seed=5)
    expected = platoon.simulate(platoon.load_scenario(policy=policy, slots=400, seed=5, **settings))
    assert summary.digest == expected.digest
    assert summary.computed_bits == expected.computed_bits > 0


def test_the_energy_levels_are_found_once_for_all_episodes():
    levels_of.cache_clear()
    env = PlatoonEnv(vehicles=2, slots=100)
    for seed in range(3):
        env.reset(seed=seed)
    assert levels_of.cache_info().misses == 1


@pytest.mark.parametrize("orthogonal", [False, True])
@pytest.mark.parametrize("variance", [0, 1e-16, 1e-6])
def test_every_action_is_feasible(orthogonal, variance):
    scenario = platoon.load_scenario(
        vehicles=3, slots=150, arrival_rate=50, csi_error_variance=variance
    )
    env, random = PlatoonEnv(scenario, orthogonal), np.random.default_rng(1)
    values = [-1, 0, 1e-300, 1e-9, 0.03, 0.4, 1, np.inf]
    summary, _ = play(env, lambda: random.choice(values, env.action_space.shape))
    assert summary.transmissions > 50
    assert summary.refused_decisions == summary.solver_fallbacks == 0


def test_the_return_is_the_summed_queue_while_energy_is_free():
    env = PlatoonEnv(platoon.load_scenario(policy="local", slots=200, energy_budget=1))
    summary, total = play(env, env.policy_action)
    assert total == pytest.approx(-summary.mean_max_outstanding_bits * 200 / 1e6)


def test_episodes_start_from_the_scenarios_seed_and_then_differ():
    env = PlatoonEnv(platoon.load_scenario(seed=9))
    seeds = [env.reset()[1]["seed"] for _ in range(3)]
    assert seeds[0] == 9
    assert len(set(seeds)) == 3


def test_an_episode_without_work_ends_and_misuse_is_named():
    env = PlatoonEnv(platoon.load_scenario(slots=20, arrival_rate=0))
    assert play(env, env.policy_action)[0].complete
    with pytest.raises(gymnasium.error.ResetNeeded):
        env.step(env.action_space.sample())
    env.reset()
    with pytest.raises(ValueError, match="expected 81 numbers"):
        env.step(np.full(81, np.nan))
