"""The settings as ROS parameters."""

from collections.abc import Collection

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node

from platoon_core.settings.scenario import (
    SETTINGS,
    Scenario,
    gathered,
    is_of_a_family,
    parse_setting,
)


def declare_scenario(node: Node, changeable: Collection[str] = ()) -> Scenario:
    """Declare every setting on the node, and return the scenario that its parameters give."""
    scenario = _given_scenario(node)
    values = scenario.as_parameters()
    declarations = [
        (
            name,
            values[name],
            ParameterDescriptor(
                description=setting.description,
                additional_constraints=setting.allowed,
                read_only=name not in changeable,
                dynamic_typing=True,  # so that 1, 1.0 and "1e-8" all do for a number
            ),
        )
        for name, setting in SETTINGS.items()
        if not node.has_parameter(name)  # rclpy declares use_sim_time
    ]
    node.declare_parameters("", declarations)
    return scenario


def _given_scenario(node: Node) -> Scenario:
    # rclpy has no public way to list the parameters that were given and are not declared.
    overrides = node._parameter_overrides.items()
    given = {
        name: each.value for name, each in overrides if name in SETTINGS or is_of_a_family(name)
    }
    if SETTINGS.keys() <= given.keys():  # a starter has loaded it
        return Scenario(**gathered({name: parse_setting(name, given[name]) for name in given}))
    from platoon_core.loading import load_scenario

    return load_scenario(**given)


def declare_constant(node: Node, name: str, default: str, description: str) -> str:
    descriptor = ParameterDescriptor(description=description, read_only=True)
    return str(node.declare_parameter(name, default, descriptor).value)
