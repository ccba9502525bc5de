"""The settings as ROS parameters."""

from collections.abc import Collection

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node

from platoon_core.settings.scenario import SETTINGS, Scenario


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
    return Scenario(**{name: node.get_parameter(name).value for name in SETTINGS})


def declare_constant(node: Node, name: str, default: str, description: str) -> str:
    descriptor = ParameterDescriptor(description=description, read_only=True)
    return str(node.declare_parameter(name, default, descriptor).value)
