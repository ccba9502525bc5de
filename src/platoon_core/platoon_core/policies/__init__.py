"""Policies by name: ours, an installed package's, or any `module:Class`."""

import importlib.metadata
import os
import pkgutil
import sys

from platoon_core.errors import InputError, PlatoonError, located, quoted, suggestion
from platoon_core.policies.adaptive import Adaptive
from platoon_core.policies.base import Policy
from platoon_core.policies.paper import Local, Noma, Oma
from platoon_core.scenario import Scenario

__all__ = ["Policy", "find_policy", "make_policy", "policy_names"]

_ENTRY_POINT_GROUP = "platoon.policies"
_BUILT_IN: dict[str, type[Policy]] = {
    "noma": Noma,
    "oma": Oma,
    "local": Local,
    "adaptive": Adaptive,
}


def policy_names() -> list[str]:
    return [*_BUILT_IN, *sorted(importlib.metadata.entry_points(group=_ENTRY_POINT_GROUP).names)]


def find_policy(name: str) -> type[Policy]:
    if name.lower() in _BUILT_IN:
        return _BUILT_IN[name.lower()]
    installed = importlib.metadata.entry_points(group=_ENTRY_POINT_GROUP)
    if ":" not in name and name not in installed.names:
        known = policy_names()
        raise InputError(
            f"policy: {quoted(name)} is not one of {', '.join(known)}, nor module:Class"
            + suggestion(name, known)
        )
    if os.getcwd() not in sys.path:
        sys.path.append(os.getcwd())  # last, so that a file there shadows nothing
    try:
        found = pkgutil.resolve_name(name) if ":" in name else installed[name].load()
    except Exception as error:  # importing a user's module may raise anything
        hint = "; name the module without .py" if ".py:" in name else ""
        raise InputError(f"policy: cannot load {quoted(name)}: {located(error)}{hint}") from error
    if not (isinstance(found, type) and issubclass(found, Policy)):
        raise InputError(f"policy: {quoted(name)} is not a subclass of platoon.Policy")
    return found


def make_policy(scenario: Scenario) -> Policy:
    policy_class = find_policy(scenario.policy)
    try:
        return policy_class(scenario)
    except PlatoonError:
        raise
    except Exception as error:  # and so may a user's constructor
        raise InputError(
            f"policy: {policy_class.__name__}(scenario) failed: {located(error)}"
        ) from error
