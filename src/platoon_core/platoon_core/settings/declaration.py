"""How a setting is declared, and how a value for it is read and checked."""

import contextlib
import dataclasses
import math
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal

from platoon_core.settings.units import from_si, to_si
from platoon_core.support.errors import InputError, quoted, suggestion

Kind = Literal[
    "number", "one or each", "integer", "numbers", "flag", "text", "names", "pairs", "path"
]
NO_LIMIT = "none"

_FLAGS = {"true": True, "yes": True, "on": True, "1": True}
_FLAGS |= {"false": False, "no": False, "off": False, "0": False}
# NUL and surrogates, but for those that stand for the bytes of a file name that is not UTF-8.
_NOT_TEXT = re.compile(r"[\0\ud800-\udc7f\udd00-\udfff]")


class PerSecond(float):
    """A value that was given in its setting's `rate_unit`, until the slot's duration is known."""

    def over(self, seconds: float) -> float:
        # In fractions, so that 0.1 W for 1 ms is the very same number as 0.1 mJ.
        return float(Fraction(repr(float(self))) * Fraction(repr(seconds)))


@dataclass(frozen=True)
class Setting:
    """One setting. Validation, ROS descriptors, launch arguments and docs all come from this."""

    kind: Kind
    default: object
    description: str
    unit: str = ""
    bounds: tuple[float, float] | None = None
    choices: tuple[str, ...] = ()
    local: bool = False  # may differ between the hosts of one run, and never changes its result
    rate_unit: str = ""  # in which an amount for each slot may be given by the second
    unlimited: bool = False  # `none` is a value, which stands for infinity
    # The bare number from which on it is more likely meant in another unit, and that unit.
    unlikely: tuple[float, str] = (math.inf, "")

    @property
    def default_text(self) -> str:
        """The default as a user would type it."""
        return str(self.default).lower() if self.kind == "flag" else str(self.default)

    @property
    def allowed(self) -> str:
        """The values that it takes, in words."""
        if self.bounds:
            unit = "" if self.unit == "ratio" else self.unit
            return f"{self.bounds[0]:g} to {self.bounds[1]:g} {unit}".strip()
        return "true, false" if self.kind == "flag" else ", ".join(self.choices)

    @property
    def own_unit(self) -> str:
        """The unit that people think in, which is the default's."""
        if self.rate_unit:
            return f"m{self.unit}"
        return (
            self.default_text.partition(" ")[2]
            if self.unit and " " in self.default_text
            else self.unit
        )

    def show(self, value: object) -> str:
        """A value as it was understood: in SI units, and beside that in its own."""
        if isinstance(value, tuple):
            return ", ".join(map(self.show, value))
        if value == math.inf:
            return NO_LIMIT
        if self.kind == "path":
            return os.path.basename(str(value))  # summaries get shared, and the rest is private
        if isinstance(value, bool | str) or not isinstance(value, int | float):
            return str(value).lower() if self.kind == "flag" else str(value)
        unit = "" if self.unit == "ratio" else self.unit
        text = f"{value if isinstance(value, int) else format(value, '.6g')} {unit}".strip()
        return text if self.own_unit == self.unit else f"{text} ({self.show_briefly(value)})"

    def show_briefly(self, value: float) -> str:
        return f"{from_si(value, self.unit, self.own_unit):.4g} {self.own_unit}".strip()

    def parse(self, name: str, value: object) -> Any:
        """The value in its own type and in SI units, or an error that names the setting."""
        try:
            return self._convert(value)
        except (ValueError, TypeError) as error:
            raise InputError(f"{name}: {error}") from None

    def refuse_missing_unit(self, name: str, items: Iterable[object]) -> None:
        least, unit = self.unlikely
        for item in filter(_is_bare, items):
            if (number := float(str(item))) >= least:
                raise InputError(
                    f"{name}: a bare {number:g} would be in {self.unit}. Type {number:g}{unit}, or "
                    f"{number:g}{self.unit} if that is meant"
                )
            if self.unlimited and not number:
                raise InputError(
                    f"{name}: a bare 0 allows nothing. Type {NO_LIMIT} for no limit, write "
                    f"decimals with a point, or type 0{self.unit} if that is meant"
                )

    def _convert(self, value: object) -> Any:
        match self.kind:
            case "number":
                return self._number(value)
            case "integer":
                number = self._number(value)
                if not number.is_integer():
                    raise ValueError(f"{quoted(value)} is not a whole number")
                return int(number)
            case "numbers":
                items = split_list(value) or ([value] if self.default != "" else [])
                return tuple(map(self._number, items))
            case "one or each":  # one value stays a plain number
                values = [*map(self._number, split_list(value) or [value])]
                return values[0] if len(values) == 1 else tuple(values)
            case "names":
                return tuple(self._text(item) for item in split_list(value))
            case "pairs":
                return self._pairs(value)
            case "flag":
                if (word := str(value).strip().lower()) not in _FLAGS:
                    raise ValueError(f"{quoted(value)} is neither true nor false")
                return _FLAGS[word]
            case _:
                return self._text(value)

    def _number(self, value: object) -> float:
        if isinstance(value, list | tuple) or "," in str(value):
            raise ValueError(
                f"{quoted(value)} is a list, but it takes one value. A comma separates values, so "
                "write decimals with a point, and no thousands separator"
            )
        if self.unlimited and str(value).strip().lower() in (NO_LIMIT, "inf"):
            return math.inf
        number = self._quantity(value)
        if self.bounds and not self.bounds[0] <= number <= self.bounds[1]:
            lacks_unit = self.own_unit != self.unit and _is_bare(value)
            hint = f", or a value such as '{self.default_text}'" if lacks_unit else ""
            raise ValueError(f"{quoted(value)} is out of range; it takes {self.allowed}{hint}")
        return number

    def _quantity(self, value: object) -> float:
        try:
            return value if isinstance(value, PerSecond) else to_si(value, self.unit)
        except ValueError:
            if self.rate_unit:
                with contextlib.suppress(ValueError):
                    return PerSecond(to_si(value, self.rate_unit))
            raise

    def _pairs(self, value: object) -> tuple[str, ...]:
        """A value's pairs as `name=value` texts, in the order of their names.

        The last of a name wins.
        """
        items = [f"{k}={v}" for k, v in value.items()] if isinstance(value, Mapping) else value
        pairs = {}
        for item in map(self._text, split_list(items)):
            name, _, text = (part.strip() for part in item.partition("="))
            if not (all(map(str.isidentifier, name.split("."))) and text) or re.search(
                "[,;]", text
            ):
                raise ValueError(f"{quoted(item)} is not a name=value with one value")
            pairs[name] = text
        return tuple(f"{name}={pairs[name]}" for name in sorted(pairs))

    def _text(self, value: object) -> str:
        if not isinstance(value, str | int | os.PathLike) or _NOT_TEXT.search(str(value)):
            raise ValueError(f"{quoted(value)} is not text")
        if not self.choices:
            return str(value)
        if (word := str(value).strip().lower()) not in self.choices:
            hint = suggestion(word, self.choices)
            raise ValueError(f"{quoted(value)} is not one of {self.allowed}{hint}")
        return word


def split_list(value: object) -> list[object]:
    """The items of a list, of text such as `a, b` or `[a, b]`, or a lone value as one item."""
    if isinstance(value, str):
        inner = re.sub(r"^\[(.*)\]$", r"\1", value.strip())
        items = (item.strip() for item in inner.split(";" if ";" in inner else ","))
        return [bare for item in items if (bare := re.sub(r"""^(['"])(.*)\1$""", r"\2", item))]
    return list(value) if isinstance(value, Iterable) else [value]


def refuse_mixed_units(name: str, items: Sequence[object], unit: str = "SI units") -> None:
    """Refuse a list such as `0.1,0.2mJ`, whose one unit may be meant for all its numbers."""
    bare = [item for item in items if _is_bare(item) and float(str(item))]
    matches = (re.fullmatch(r"\W*\d[\d.]*(?:[eE][-+]?\d+)?\s*([^\d\s.].*)", str(i)) for i in items)
    units = [match[1] for match in matches if match and not _is_bare(match[0])]
    if bare and units:
        raise InputError(
            f"{name}: a comma separates values, and the bare {bare[0]} would be in {unit}. Give "
            f"each its unit, as in {bare[0]}{units[0]}, and write decimals with a point"
        )


def _is_bare(item: object) -> bool:
    """Whether this is text with a number, and without a unit."""
    number = r"\s*[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?\s*"
    return isinstance(item, str) and bool(re.fullmatch(number, item))


def setting(kind: Kind, default: object, description: str, **details: Any) -> Any:
    """Declare a dataclass field as a setting."""
    declared = Setting(kind, default, description, **details)
    return dataclasses.field(
        default=declared.parse("default", default), metadata={"setting": declared}
    )
