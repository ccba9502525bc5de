"""An archive of plain arrays and JSON that holds a parsed file. Loading one runs no code."""

import dataclasses
import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np


def save(file: BinaryIO, value: object) -> None:
    """Store plain values, paths, arrays, containers of them, and named tuples or dataclasses."""
    arrays: list[np.ndarray] = []

    def outline(each: Any) -> object:
        """The JSON for a value: itself if it is plain, and else its kind and then its parts."""
        if isinstance(each, str | int | float | None):
            return each
        if isinstance(each, np.ndarray):
            arrays.append(each)
            return ["array", len(arrays)]
        if isinstance(each, Path):
            return ["Path", str(each)]
        if isinstance(each, dict):
            return ["dict", *map(outline, each.items())]
        if dataclasses.is_dataclass(each):
            parts = [getattr(each, field.name) for field in dataclasses.fields(each)]
            return [type(each).__name__, *map(outline, parts)]
        return [type(each).__name__, *map(outline, each)]

    text = json.dumps(outline(value))
    np.savez(file, np.frombuffer(text.encode(), np.uint8), *arrays)


def load(file: Path, records: Iterable[type]) -> Any:
    """Read back what `save` stored.

    `records` are the only named tuples and dataclasses that it will make.
    """
    with np.load(file, allow_pickle=False) as arrays:
        makers: dict[str, Any] = {record.__name__: record for record in records} | {
            "array": lambda number: arrays[f"arr_{number}"],
            "Path": Path,
            "dict": lambda *pairs: dict(pairs),
            "list": lambda *items: list(items),
            "tuple": lambda *items: items,
        }

        def build(each: Any) -> Any:
            return makers[each[0]](*map(build, each[1:])) if isinstance(each, list) else each

        return build(json.loads(arrays["arr_0"].tobytes()))
