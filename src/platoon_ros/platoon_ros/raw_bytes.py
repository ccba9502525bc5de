"""Carries names that are not UTF-8 through ROS, whose strings must be. Needs no ROS.

Python holds each stray byte of such a name as a surrogate. ROS gets a private character for it.
"""

from typing import Any

_TO_ROS = {0xDC00 + byte: 0x10FE00 + byte for byte in range(0x80, 0x100)}
_FROM_ROS = {private: surrogate for surrogate, private in _TO_ROS.items()}


def to_ros(value: Any) -> Any:
    return value.translate(_TO_ROS) if isinstance(value, str) else value


def from_ros(value: Any) -> Any:
    return value.translate(_FROM_ROS) if isinstance(value, str) else value


def printable(text: str) -> str:
    return text.encode(errors="backslashreplace").decode()
