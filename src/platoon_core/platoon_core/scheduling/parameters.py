"""A policy's or a placement's own parameters, which are the keyword arguments of its constructor.

Here `decider` is the setting that names the class: `policy` or `placement`.
"""

import abc
import contextlib
import inspect
import numbers
from typing import Any

from platoon_core.settings.declaration import Setting
from platoon_core.settings.scenario import Scenario
from platoon_core.support.errors import InputError, suggestion

_UNSTORED = "<object>"  # stands for an argument that text cannot hold


class Decider(abc.ABC):  # noqa: B024 - its subclasses have the abstract methods
    """What a policy and a placement share: a scenario, and the arguments they were made with."""

    def __new__(cls, *args: Any, **kwargs: Any) -> Any:
        made = super().__new__(cls)
        vars(made)["_made_with"] = args, kwargs  # for a stored run to say what really ran
        return made

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario


def is_ours(decider: object) -> bool:
    return type(decider).__module__.partition(".")[0] in ("platoon_core", "platoon_lab")


def given_parameters(scenario: Scenario, decider: str) -> dict[str, str]:
    return dict(pair.split("=", 1) for pair in getattr(scenario, f"{decider}_parameters"))


def takes(kind: type, name: str) -> bool:
    declared = _declared(kind)
    return name in declared or any(each.kind is each.VAR_KEYWORD for each in declared.values())


def arguments_for(kind: type, scenario: Scenario, decider: str) -> dict[str, object]:
    """Each value gets the type of its default."""
    declared, arguments = _declared(kind), {}
    for name, text in given_parameters(scenario, decider).items():
        setting = f"{decider}.{name}"
        if not takes(kind, name):
            hint = suggestion(name, declared) or f"; it has {', '.join(declared) or 'none'}"
            raise InputError(f"{setting}: {getattr(scenario, decider)} has no such parameter{hint}")
        if text == _UNSTORED:
            raise InputError(f"{setting}: it was a Python object, which a scenario cannot hold")
        default = declared[name].default if name in declared else None
        arguments[name] = _typed(setting, text, default)
    return arguments


def as_pairs(made: object) -> tuple[str, ...]:
    """The arguments that a policy or a placement was made with, so that its run can be stored."""
    args, kwargs = getattr(made, "_made_with", ((), {}))
    given = dict(zip(_declared(type(made)), args[1:], strict=False)) | kwargs
    plain = (pair for pair in given.items() if not isinstance(pair[1], Scenario))
    return tuple(f"{name}={_as_text(value)}" for name, value in plain)


def _declared(kind: type) -> dict[str, inspect.Parameter]:
    """Those after the scenario."""
    _, *parameters = inspect.signature(inspect.getattr_static(kind, "__init__")).parameters.values()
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
    return text if text and text == text.strip() and not set(",;") & set(text) else _UNSTORED
