"""The Python classes of the services and messages that a scenario names."""

import importlib
import sys
from typing import Any

from platoon_core.settings.groups.services import Service
from platoon_core.settings.groups.streams import STREAM_PREFIX, Topic
from platoon_core.settings.scenario import Scenario
from platoon_core.support.errors import InputError, suggestion

_KINDS = {"srv": "service", "msg": "message"}


def check_types(scenario: Scenario) -> None:
    """Raise an error that names the setting, unless all the scenario's types are installed."""
    for service in scenario.offloaded():
        service_type(service)
    for stream in scenario.streams:
        for key, topics in (("inputs", stream.inputs), ("outputs", stream.outputs)):
            for topic in topics:
                message_type(topic, f"{STREAM_PREFIX}{stream.name}.{key}")


def service_type(service: Service) -> Any:
    return _load("services", service.package, "srv", service.type)


def message_type(topic: Topic, setting: str = "stream") -> Any:
    return _load(setting, topic.package, "msg", topic.type)


def begins_with_header(kind: Any) -> bool:
    return next(iter(kind.get_fields_and_field_types().values()), "") == "std_msgs/Header"


def _load(setting: str, package: str, folder: str, name: str) -> Any:
    """A type's class, with its type support loaded; or an error that says what is missing."""
    kind = f"{package}/{folder}/{name}"
    try:
        module = importlib.import_module(f"{package}.{folder}")
    except ImportError as error:
        raise InputError(
            f"{setting}: {kind} is not installed for {sys.executable} ({error}). Source the "
            "workspace that has it; under ./run, build it with `./run interfaces FOLDER`"
        ) from None
    mark = "Request" if folder == "srv" else "get_fields_and_field_types"
    known = [each for each, value in vars(module).items() if hasattr(value, mark)]
    if name not in known:
        hint = suggestion(name, known)
        raise InputError(f"{setting}: {package} has no {_KINDS[folder]} type {name}{hint}")
    found = getattr(module, name)
    type(found).__import_type_support__()  # which only logs a failure
    if type(found)._TYPE_SUPPORT is None:
        raise InputError(f"{setting}: the libraries of {kind} do not load; build it again")
    return found
