"""A rosbag2 MCAP that carries our message definitions, so that any reader can decode it."""

import array
import errno
import os
import shutil
from pathlib import Path
from typing import Any, Final

import numpy as np
import platoon_msgs
from rosbags.rosbag2 import StoragePlugin, Writer
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from platoon_core.results.run_folder import BAG

_VERSION: Final = 8  # Humble cannot open version 9, and later distributions open both
# A bag only opens once its index is written, so we stop while there is room for that.
_RESERVED_BYTES = 8 * 2**20
_BYTES_BETWEEN_CHECKS = 2**19


class Bag:
    """A rosbag2 MCAP that is being written in the run's folder."""

    def __init__(self, run_folder: Path, first_slot: int) -> None:
        self._folder = run_folder
        self._types = get_typestore(Stores.ROS2_JAZZY)
        for path in _definitions():
            name = f"platoon_msgs/msg/{path.stem}"
            self._types.register(get_types_from_msg(path.read_text(encoding="utf-8"), name))
        restarted = (run_folder / BAG).exists()
        location = run_folder / (f"{BAG}_from_{first_slot}_{os.getpid()}" if restarted else BAG)
        self._writer = Writer(location, version=_VERSION, storage_plugin=StoragePlugin.MCAP)
        self._writer.open()
        self._connections: dict[str, Any] = {}
        self._unchecked_bytes = _BYTES_BETWEEN_CHECKS

    def write(self, topic: str, message: Any, nanoseconds: int) -> None:
        """Add a message at a time of the run's clock. Raises OSError before the disk is full."""
        if self._unchecked_bytes >= _BYTES_BETWEEN_CHECKS:
            self._unchecked_bytes = 0
            if shutil.disk_usage(self._folder).free < _RESERVED_BYTES:
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        kind = _type_name(message)
        if topic not in self._connections:
            self._connections[topic] = self._writer.add_connection(
                topic, kind, typestore=self._types
            )
        # rclpy's own bytes can end in spare ones, which a strict reader refuses.
        data = self._types.serialize_cdr(self._converted(message), kind)
        self._unchecked_bytes += len(data)
        self._writer.write(self._connections[topic], nanoseconds, data)

    def close(self) -> None:
        self._writer.close()

    def _converted(self, value: Any, kind: str = "") -> Any:
        """An rclpy message, or a field of one, in the form that rosbags takes."""
        if hasattr(value, "get_fields_and_field_types"):
            fields = value.get_fields_and_field_types().items()
            parts = (self._converted(getattr(value, name), kind) for name, kind in fields)
            return self._types.types[_type_name(value)](*parts)
        if isinstance(value, array.array):
            return np.asarray(value)
        if kind == "sequence<boolean>":
            return np.array(value, dtype=bool)
        if isinstance(value, list):
            return [self._converted(item) for item in value]
        return value[0] if kind == "octet" else value


def _type_name(message: object) -> str:
    return f"{type(message).__module__.partition('.')[0]}/msg/{type(message).__name__}"


def _definitions() -> list[Path]:
    """The installed .msg files, which lie under the same prefix as the Python package."""
    prefixes = [
        *map(str, Path(platoon_msgs.__file__).parents),
        *os.getenv("AMENT_PREFIX_PATH", "").split(":"),
    ]
    folders = (Path(prefix, "share/platoon_msgs/msg") for prefix in prefixes)
    return sorted(next(folder for folder in folders if folder.is_dir()).glob("*.msg"))
