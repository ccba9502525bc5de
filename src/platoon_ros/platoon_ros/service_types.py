"""The Python classes of the services that a scenario names."""

import importlib
import sys
from typing import Any

from platoon_core.settings.groups.services import Service
from platoon_core.support.errors import InputError, suggestion


def service_type(service: Service) -> Any:
    """A service's class, with its type support loaded; or an error that says what is missing."""
    kind = f"{service.package}/srv/{service.type}"
    try:
        module = importlib.import_module(f"{service.package}.srv")
    except ImportError as error:
        raise InputError(
            f"services: {kind} is not installed for {sys.executable} ({error}). Source the "
            "workspace that has it; under ./run, build it with `./run interfaces FOLDER`"
        ) from None
    known = [name for name, value in vars(module).items() if hasattr(value, "Request")]
    if service.type not in known:
        hint = suggestion(service.type, known)
        raise InputError(f"services: {service.package} has no service type {service.type}{hint}")
    found = getattr(module, service.type)
    type(found).__import_type_support__()  # which only logs a failure
    if type(found)._TYPE_SUPPORT is None:
        raise InputError(f"services: the libraries of {kind} do not load; build it again")
    return found
