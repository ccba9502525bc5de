"""The environments for learning, and their agents as policies and placements."""

import copy
import math
import sys
import types
from pathlib import Path

import gymnasium
import numpy as np
import pandas as pd
import pytest
from gymnasium.utils.env_checker import check_env

import platoon
from lab_support import run_verb
from platoon_core.support.errors import InputError
from toy_agents import Centred, Orthogonal, Placer, Plain, soonest

MIXED = {"vehicles": 3, "max_power": "0.2,1,3", "max_frequency": "5e8,1e9,2e9", "server_x": "20"}
WHOLE = MIXED | {"pieces": 1, "deadline": 0.02, "arrival_rate": 60, "slots": 300}
NEW = [("CentredEnv", MIXED), ("PlacementEnv", WHOLE)]


def play(env, act, seed=5):
    """Returns the rewards and the infos."""
    observation, _ = env.reset(seed=seed)
    steps, truncated = [], False
    while not truncated:
        observation, reward, terminated, truncated, info = env.step(act(observation))
        assert observation in env.observation_space
        assert not terminated
        steps.append((reward, info))
    return zip(*steps, strict=True)


def summary_of(env, act):
    _, infos = play(env, act)
    return infos[-1]["summary"]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["PlatoonCentred-v0", "PlatoonPlacement-v0"])
def test_gymnasium_finds_no_fault(name):
    check_env(gymnasium.make(f"platoon_lab.environment:{name}").unwrapped)


IDS = ["Platoon-v0", "PlatoonCentred-v0", "PlatoonPlacement-v0"]


@pytest.mark.filterwarnings("ignore:.*render_mode")
@pytest.mark.parametrize("name", IDS)
def test_the_render_mode_that_stable_baselines_asks_for_is_declined_quietly(name):
    env = gymnasium.make(f"platoon_lab.environment:{name}", render_mode="rgb_array")
    assert env.render_mode is None
    assert env.reset()[0] in env.observation_space


@pytest.mark.filterwarnings("ignore:.*render_mode")
@pytest.mark.parametrize("name", IDS)
def test_stable_baselines_makes_a_vector_of_different_episodes(name):
    making = pytest.importorskip("stable_baselines3.common.env_util")
    vector = making.make_vec_env(f"platoon_lab.environment:{name}", 2)
    first, second = vector.reset()
    assert not np.array_equal(first, second)
    vector.step(np.array([vector.action_space.sample() for _ in range(2)]))


@pytest.mark.parametrize("steps", [None, 0, 7], ids=["new", "reset", "under way"])
@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("PlatoonEnv", MIXED | {"slots": 150, "arrival_rate": 100}),
        ("CentredEnv", {"scenario": "highway", "slots": 150, "control_delay": 0.002}),
        ("PlacementEnv", WHOLE | {"scenario": None}),
    ],
)
def test_a_copy_goes_on_as_the_original_does_and_apart_from_it(name, settings, steps):
    def act(env):
        if name == "PlatoonEnv":
            return env.policy_action()
        return 1 if name == "PlacementEnv" else env.action_space.high / 2

    def finish(env):
        if steps is None:
            env.reset()
        results = [env.step(act(env))]
        while not results[-1][3]:
            results.append(env.step(act(env)))
        return [result[1] for result in results], results[-1][4]["summary"].digest

    env = getattr(platoon, name)(**settings)
    if steps is not None:
        env.reset()
        for _ in range(steps):
            env.step(act(env))
    assert finish(copy.deepcopy(env)) == finish(env)


def test_an_episode_that_writes_a_run_folder_is_not_copied():
    env = platoon.CentredEnv(slots=50, output="run")
    copy.deepcopy(env)
    env.reset()
    with pytest.raises(InputError, match="output: an episode cannot be copied"):
        copy.deepcopy(env)
    env.close()


@pytest.mark.parametrize(("name", "settings"), NEW)
def test_stable_baselines_finds_no_fault(name, settings, recwarn):
    checker = pytest.importorskip("stable_baselines3.common.env_checker")
    recwarn.clear()
    checker.check_env(getattr(platoon, name)(None, **settings))
    assert not recwarn.list


@pytest.mark.parametrize(
    ("name", "agent"), [("PlatoonEnv", Plain), ("CentredEnv", Centred), ("CentredEnv", Orthogonal)]
)
def test_an_agent_has_its_environments_digest_as_a_policy(name, agent):
    scenario = platoon.load_scenario(**MIXED, slots=150, arrival_rate=30, seed=5)
    played = summary_of(getattr(platoon, name)(scenario, agent.orthogonal), agent(scenario).act)
    run = platoon.simulate(scenario, f"toy_agents:{agent.__name__}")
    assert run.digest == played.digest
    assert run.transmissions > 50
    assert run.refused_decisions == run.local_fallbacks == 0


@pytest.mark.parametrize(
    "settings", [{}, {"pieces": 3, "drop_late": True, "arrival_rate": 300}, {"deadline": 0}]
)
def test_an_agent_has_its_environments_digest_as_a_placement(settings):
    scenario = platoon.load_scenario(**WHOLE | settings, seed=5)
    played = summary_of(platoon.PlacementEnv(scenario), soonest)
    run = platoon.simulate(scenario, Placer(scenario))
    assert run.digest == played.digest
    assert run.transmissions > 50
    assert run.refused_decisions == run.local_fallbacks == played.local_fallbacks == 0


def test_an_agent_runs_in_a_sweep():
    words = ("pieces:=1", "placement:=toy_agents:Placer", "slots:=200", "seed:=5")
    assert run_verb("sweep", *words, "--output", "out") == 0
    played = summary_of(platoon.PlacementEnv(None, pieces=1, slots=200), soonest)
    assert pd.read_csv("out/table.csv").digest[0] == played.digest


def test_links_are_observed_at_their_senders_power():
    def links(max_power):
        env = platoon.PlatoonEnv(vehicles=3, max_power=max_power)
        return env.reset(seed=1)[0][6:].reshape(3, 3)

    assert (links("1W,1W,100W") - links(1))[:, :2].round(1).tolist() == [[0, 0], [0, 0], [2, 2]]


def test_our_policy_can_be_played_in_a_mixed_fleet_with_a_server():
    env = platoon.PlatoonEnv(**MIXED, slots=200, arrival_rate=30, seed=5)
    played = summary_of(env, lambda _: env.policy_action())
    assert played.digest == platoon.simulate(env.scenario).digest


def test_the_centre_is_the_local_policy():
    env = platoon.CentredEnv(**MIXED, policy="local", slots=400, arrival_rate=30, seed=5)
    played = summary_of(env, lambda _: np.zeros(env.action_space.shape))
    assert played.digest == platoon.simulate(env.scenario, "local").digest


@pytest.mark.parametrize("orthogonal", [False, True])
def test_every_centred_action_is_feasible_and_its_reward_is_modest(orthogonal):
    env = platoon.CentredEnv("highway", orthogonal, slots=200)
    random, values = np.random.default_rng(1), [-np.inf, -1, -0.3, 0, 1e-9, 0.4, 1, 7]
    rewards, infos = play(env, lambda _: random.choice(values, env.action_space.shape))
    assert infos[-1]["summary"].refused_decisions == 0
    assert -10 < min(rewards) < -0.1


def test_the_return_of_a_placement_is_the_real_cost():
    rows = [f"{time},{vehicle},550000" for time in (0, 0.001, 0.1) for vehicle in (0, 0, 1)]
    Path("tasks.csv").write_text("\n".join(["time,vehicle,size", *rows]))
    settings = {"pieces": 2, "deadline": 0.03, "arrival_rate": 0, "energy_budget": 1}
    env = platoon.PlacementEnv(None, vehicles=2, slots=250, tasks="tasks.csv", **settings)
    rewards, infos = play(env, lambda _: 1)
    summary = infos[-1]["summary"]
    latencies = [latency for info in infos for latency in info["latencies_seconds"]]
    missed = sum(info["missed_deadlines"] for info in infos)
    assert (len(rewards), len(latencies)) == (18, 9)
    assert np.mean(latencies) == pytest.approx(summary.mean_latency_seconds)
    assert 0 < missed == pytest.approx(9 * summary.deadline_miss_rate)
    energy = summary.mean_energy_joules * 2 * 250 / 0.022  # a task takes 22 mJ at full clock
    cost = sum(math.log1p(latency / 0.03) for latency in latencies) + missed + 0.1 * energy
    assert sum(rewards) == pytest.approx(-cost)


def test_a_host_out_of_reach_means_home():
    scenario = platoon.load_scenario("roadside", server_x="1e6", slots=200, seed=5)
    played = summary_of(platoon.PlacementEnv(scenario), lambda _: scenario.vehicles)
    local = platoon.simulate(platoon.load_scenario(scenario, placement="local"))
    assert played.digest == local.digest


def test_a_placement_episode_without_tasks_ends():
    assert summary_of(platoon.PlacementEnv(arrival_rate=0, slots=20), soonest).complete


@pytest.mark.parametrize("action", [-1, 4, 1.0, [1, 2], None])
def test_an_action_that_is_no_host_is_named(action):
    env = platoon.PlacementEnv(None, **WHOLE)
    env.reset()
    with pytest.raises(ValueError, match="one integer from 0 to 3"):
        env.step(action)


@pytest.mark.parametrize(
    ("name", "scenario", "advice"),
    [
        ("PlatoonEnv", "roadside", "use PlacementEnv"),
        ("CentredEnv", "roadside", "use PlacementEnv"),
        ("PlacementEnv", "highway", "add pieces=1"),
    ],
)
def test_the_wrong_kind_of_task_is_refused(name, scenario, advice):
    with pytest.raises(InputError, match=advice):
        getattr(platoon, name)(scenario)


def test_the_example_compares_a_stored_agent(capsys, monkeypatch):
    """With a stand-in for PPO, since the tests do without PyTorch."""
    model = types.SimpleNamespace(predict=lambda seen, deterministic: (soonest(seen), None))
    ppo = types.SimpleNamespace(load=lambda file, device: model)
    monkeypatch.setitem(sys.modules, "stable_baselines3", types.SimpleNamespace(PPO=ppo))
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "examples")
    import learn_placement

    learn_placement.compare(platoon.load_scenario("roadside", slots=400), range(1))
    rows = [line.split() for line in capsys.readouterr().out.splitlines()[1:]]
    latency = {row[0]: float(row[2]) for row in rows}
    assert latency["learn_placement:Learned"] < min(latency["local"], latency["random"])
