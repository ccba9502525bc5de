"""Policies by name: ours, an installed package's, or any `module:Class`."""

import dataclasses
import importlib.metadata
import pkgutil

from platoon_core.scheduling.parameters import arguments_for, as_pairs
from platoon_core.scheduling.policies.adaptive import Adaptive
from platoon_core.scheduling.policies.base import Policy
from platoon_core.scheduling.policies.paper import Local, Noma, Oma
from platoon_core.settings.scenario import Scenario
from platoon_core.support.errors import InputError, quoted, suggestion
from platoon_core.support.plugins import construct, load_class

__all__ = ["Policy", "check_policy", "find_policy", "make_policy", "naming", "policy_names"]

_ENTRY_POINT_GROUP = "platoon.policies"
BUILT_IN: dict[str, type[Policy]] = {
    "noma": Noma,
    "oma": Oma,
    "local": Local,
    "adaptive": Adaptive,
}


def policy_names() -> list[str]:
    return [*BUILT_IN, *sorted(importlib.metadata.entry_points(group=_ENTRY_POINT_GROUP).names)]


def find_policy(name: str) -> type[Policy]:
    if name.lower() in BUILT_IN:
        return BUILT_IN[name.lower()]
    installed = importlib.metadata.entry_points(group=_ENTRY_POINT_GROUP)
    if ":" not in name and name not in installed.names:
        known = policy_names()
        raise InputError(
            f"policy: {quoted(name)} is not one of {', '.join(known)}, nor module:Class"
            + suggestion(name, known)
        )
    load = pkgutil.resolve_name if ":" in name else lambda _: installed[name].load()
    found: type[Policy] = load_class("policy", name, Policy, load)
    return found


def naming(scenario: Scenario, policy: Policy) -> Scenario:
    """The scenario that names this policy, with the arguments that it was made with."""
    kind = type(policy)
    built_in = (name for name, each in BUILT_IN.items() if each is kind)
    name = next(built_in, f"{kind.__module__}:{kind.__qualname__}")
    return dataclasses.replace(scenario, policy=name, policy_parameters=as_pairs(policy))


def check_policy(scenario: Scenario) -> None:
    """Refuse bad parameters before a run starts. A user's class is not made: that may be slow."""
    arguments_for(find_policy(scenario.policy), scenario, "policy")
    if scenario.policy_parameters and scenario.policy.lower() in BUILT_IN:
        make_policy(scenario)


def make_policy(scenario: Scenario, policy_class: type[Policy] | None = None) -> Policy:
    policy_class = policy_class or find_policy(scenario.policy)
    arguments = arguments_for(policy_class, scenario, "policy")
    return construct("policy", policy_class, scenario, **arguments)
