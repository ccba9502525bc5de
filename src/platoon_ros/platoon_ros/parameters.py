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
    defaults = Scenario().as_parameters()
    declarations = [
        (
            name,
            defaults[name],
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
    # rclpy has no public way to list the parameters that were given and are not declared.
    names = [*SETTINGS, *filter(is_of_a_family, node._parameter_overrides)]
    given = {
        name: node.get_parameter_or(name, node._parameter_overrides.get(name)) for name in names
    }
    return Scenario(**gathered({k: parse_setting(k, each.value) for k, each in given.items()}))


def declare_constant(node: Node, name: str, default: str, description: str) -> str:
    descriptor = ParameterDescriptor(description=description, read_only=True)
    return str(node.declare_parameter(name, default, descriptor).value)
