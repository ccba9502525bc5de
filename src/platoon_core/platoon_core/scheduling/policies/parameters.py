"""A policy's own parameters, which are the keyword arguments of its constructor."""

import contextlib
import inspect
import numbers
from collections.abc import Mapping

from platoon_core.settings.declaration import Setting
from platoon_core.settings.scenario import Scenario
from platoon_core.support.errors import InputError, suggestion

_UNSTORED = "<object>"  # stands for an argument that text cannot hold


def given_parameters(scenario: Scenario) -> dict[str, str]:
    return dict(pair.split("=", 1) for pair in scenario.policy_parameters)


def takes(policy_class: type, name: str) -> bool:
    declared = _declared(policy_class)
    return name in declared or any(each.kind is each.VAR_KEYWORD for each in declared.values())


def arguments_for(policy_class: type, scenario: Scenario) -> dict[str, object]:
    """Each value gets the type of its default."""
    declared, arguments = _declared(policy_class), {}
    for name, text in given_parameters(scenario).items():
        if not takes(policy_class, name):
            hint = suggestion(name, declared) or f"; it has {', '.join(declared) or 'none'}"
            raise InputError(f"policy.{name}: {scenario.policy} has no such parameter{hint}")
        if text == _UNSTORED:
            raise InputError(f"policy.{name}: it was a Python object, which a scenario cannot hold")
        default = declared[name].default if name in declared else None
        arguments[name] = _typed(f"policy.{name}", text, default)
    return arguments


def as_pairs(
    policy_class: type, args: tuple[object, ...], kwargs: Mapping[str, object]
) -> list[str]:
    """The arguments that a policy was made with, so that its run can be stored."""
    given = dict(zip(_declared(policy_class), args[1:], strict=False)) | dict(kwargs)
    plain = (pair for pair in given.items() if not isinstance(pair[1], Scenario))
    return [f"{name}={_as_text(value)}" for name, value in plain]


def _declared(policy_class: type) -> dict[str, inspect.Parameter]:
    """Those after the scenario."""
    _, *parameters = inspect.signature(
        inspect.getattr_static(policy_class, "__init__")
    ).parameters.values()
    return {each.name: each for each in parameters[1:] if each.kind is not each.VAR_POSITIONAL}


def _typed(name: str, text: str, default: object) -> object:
    if isinstance(default, str):
        return text
    if isinstance(default, bool):
        return Setting("flag", default, "").parse(name, text)
    if isinstance(default, numbers.Real):
        number = Setting("number", default, "").parse(name, text)
        return int(number) if isinstance(default, int) and number.is_integer() else number
    for kind in (int, float):
        with contextlib.suppress(ValueError):
            return kind(text)
    return {"true": True, "false": False, "none": None}.get(text.lower(), text)


def _as_text(value: object) -> str:
    text = str(value) if isinstance(value, numbers.Real | str | None) else ""
    return text if text and text == text.strip(" '\"") and not set(",;") & set(text) else _UNSTORED
