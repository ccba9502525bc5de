"""What both starters are built on."""

import signal

from platoon import Scenario, graph
from platoon.graph import Reaction


def test_a_scenario_becomes_its_nodes():
    scenario = Scenario(vehicles=5, namespace="lane", nodes="vehicle_1-2,channel")
    processes = graph.processes(scenario)
    assert [(p.package, p.executable, p.namespace) for p in processes] == [
        ("channel_sim_node", "channel", "/lane"),
        ("vehicle_node", "vehicle", "/lane/vehicle_1"),
        ("vehicle_node", "vehicle", "/lane/vehicle_2"),
    ]
    assert Scenario(**processes[0].parameters) == scenario
    assert [p.role for p in graph.processes(Scenario(composed=True))] == ["composed"]


def test_a_crash_is_restarted_a_few_times_and_an_explained_error_never():
    supervisor = graph.Supervisor(Scenario())
    reactions = [supervisor.react("channel", -9) for _ in range(graph.MOST_RESTARTS + 1)]
    assert reactions == [Reaction.RESTART] * graph.MOST_RESTARTS + [Reaction.FAIL]
    assert supervisor.react("mobility", 2) is Reaction.FAIL
    assert supervisor.react("vehicle_0", 0) is Reaction.NOTHING
    assert supervisor.react("scheduler", 0) is Reaction.FINISH
    assert supervisor.react("scheduler", -signal.SIGALRM) is Reaction.FINISH


def test_a_relative_remapping_reaches_the_vehicles_too():
    rules = [("outcome", "result"), ("/clock", "time"), ("__node", "x"), ("monitor:markers", "m")]
    assert graph.remappings(rules, "/lane") == [("/lane/outcome", "/lane/result")]
