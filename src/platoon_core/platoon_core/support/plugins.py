"""The user's own classes, which a setting names as `module:Class`."""

import os
import pkgutil
import sys
from collections.abc import Callable
from typing import Any, TypeVar

from platoon_core.support.errors import InputError, PlatoonError, located, quoted

Plugin = TypeVar("Plugin")


def load_class(
    setting: str, name: str, base: type, load: Callable[[str], Any] = pkgutil.resolve_name
) -> Any:
    if os.getcwd() not in sys.path:
        sys.path.append(os.getcwd())  # last, so that a file there shadows nothing
    try:
        found = load(name)
    except Exception as error:  # importing a user's module may raise anything
        hint = "; name the module without .py" if ".py:" in name else ""
        raise InputError(
            f"{setting}: cannot load {quoted(name)}: {located(error)}{hint}"
        ) from error
    if not (isinstance(found, type) and issubclass(found, base)):
        raise InputError(f"{setting}: {quoted(name)} is not a subclass of platoon.{base.__name__}")
    return found


def construct(setting: str, kind: Callable[..., Plugin], *args: Any, **kwargs: Any) -> Plugin:
    try:
        return kind(*args, **kwargs)
    except PlatoonError:
        raise
    except Exception as error:  # and so may a user's constructor
        raise InputError(
            f"{setting}: {kind.__name__}(scenario) failed: {located(error)}"
        ) from error
