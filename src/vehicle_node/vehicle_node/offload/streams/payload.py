"""Serialised messages, of which only the stamp is ever read."""

import struct
from dataclasses import dataclass
from typing import NamedTuple

_STAMP_OFFSET = 4  # after CDR's own header, whose second byte is odd for little-endian


class Payload(NamedTuple):
    """A serialised message, and its header's stamp in nanoseconds if it has a header."""

    data: bytes
    stamp: int | None = None


def with_stamp(data: bytes) -> Payload:
    """The payload of a message whose first field is a `std_msgs/Header`."""
    seconds, rest = struct.unpack_from("<iI" if data[1] & 1 else ">iI", data, _STAMP_OFFSET)
    return Payload(data, seconds * 10**9 + rest)


@dataclass
class Input:
    """A message of a stream's first topic, with those of the further topics that travel with it."""

    id: int  # the nth that its vehicle has got
    slot: int  # at which it is to join
    stamped: bool  # whether that slot is its stamp's
    first: Payload
    further: list[Payload | None]
    late_by: int = 0  # slots, once it has joined

    @property
    def size(self) -> int:
        return sum(len(each.data) for each in (self.first, *self.further) if each)
