"""Moves payloads between hosts, in chunks that the receiver asks for until it has them all.

DDS cannot do this for us on a lossy network. It sends datagrams of 64 kB, which IP cuts into 45
packets, and at 10% loss one datagram in a hundred arrives. So chunks shrink to a packet while any
are lost, and grow again when none is.
"""

import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from platoon_core.messages import BadMessageError, Chunk

_BLOCK = 1024  # bytes; with its headers it fits one packet
_MOST_BLOCKS_IN_A_CHUNK = 56  # fits one datagram
# What is asked for at a time. Fast DDS's shared memory holds 512 kB.
_MOST_CHUNKS, _MOST_BLOCKS = 64, 7 * _MOST_BLOCKS_IN_A_CHUNK
_FIRST_WAIT, _LONGEST_WAIT = 0.015, 0.25  # seconds of silence, after which we ask again


class Parcel(NamedTuple):
    """The name of a payload."""

    owner: int
    call: int
    attempt: int = 0  # whose response it is; 0 for the request


class _Download:
    """A payload on its way here."""

    def __init__(self, holder: int, size: int, deliver: Callable[[bytes | None], None]) -> None:
        self.holder, self.deliver = holder, deliver
        self.data = bytearray(size)
        self.missing = np.ones(-(-size // _BLOCK), dtype=bool)
        self.asked: set[int] = set()  # the offsets of this round that have yet to come
        self.last_asked = 0
        self.asked_at = self.heard_at = time.monotonic()
        self.wait = _FIRST_WAIT

    def next_ranges(self, step: int) -> list[tuple[int, int]]:
        """Offsets and sizes, of `step` blocks each, that cover the first of what is missing."""
        ranges: list[tuple[int, int]] = []
        for block in np.flatnonzero(self.missing)[:_MOST_BLOCKS].tolist():
            if not ranges or block * _BLOCK >= sum(ranges[-1]):
                ranges.append((block * _BLOCK, step * _BLOCK))
        return ranges[: min(_MOST_CHUNKS, _MOST_BLOCKS // step)]

    def take(self, offset: int, data: bytes | memoryview) -> None:
        end = offset + len(data)
        if offset % _BLOCK or end > len(self.data) or (end % _BLOCK and end < len(self.data)):
            raise BadMessageError("a chunk that does not fit its payload")
        self.data[offset:end] = data
        self.missing[offset // _BLOCK : -(-end // _BLOCK)] = False
        self.asked.discard(offset)
        self.heard_at, self.wait = time.monotonic(), _FIRST_WAIT


class Transfer:
    """One host's end of all transfers. What it has for others lies on its `shelf`."""

    def __init__(self, host: int, send: Callable[[Chunk], None], timeout: float) -> None:
        self.shelf: dict[Parcel, bytes] = {}
        self._host, self._send, self._timeout = host, send, timeout
        self._downloads: dict[Parcel, _Download] = {}
        self._step = _MOST_BLOCKS_IN_A_CHUNK

    def fetch(
        self, parcel: Parcel, holder: int, size: int, deliver: Callable[[bytes | None], None]
    ) -> None:
        """Start to get a payload from its holder.

        `deliver` gets the payload, or None if the holder stays silent.
        """
        if holder == self._host:
            deliver(self.shelf.get(parcel))
        else:
            self._downloads[parcel] = _Download(holder, size, deliver)
            self._ask(parcel)

    def cancel(self, parcel: Parcel) -> None:
        self._downloads.pop(parcel, None)

    def hear(self, chunk: Chunk) -> None:
        parcel = Parcel(chunk.owner, chunk.call, chunk.attempt)
        if chunk.wanted_offsets:
            self._hand_out(parcel, chunk)
        elif download := self._downloads.get(parcel):
            download.take(chunk.offset, chunk.data)
            if not download.missing.any():
                self._adapt(download)
                self._downloads.pop(parcel).deliver(bytes(download.data))
            elif chunk.offset == download.last_asked:
                self._adapt(download)
                self._ask(parcel)

    def chase(self) -> None:
        """Ask again for overdue chunks, and give up on silent holders.

        Call it every few milliseconds.
        """
        now = time.monotonic()
        for parcel, download in list(self._downloads.items()):
            if now - download.heard_at > self._timeout:
                self._downloads.pop(parcel).deliver(None)
            elif now - max(download.asked_at, download.heard_at) > download.wait:
                download.wait = min(2 * download.wait, _LONGEST_WAIT)
                self._adapt(download)
                self._ask(parcel)

    def _adapt(self, download: _Download) -> None:
        step = self._step // 4 if download.asked else self._step * 2
        self._step = min(max(step, 1), _MOST_BLOCKS_IN_A_CHUNK)

    def _ask(self, parcel: Parcel) -> None:
        download = self._downloads[parcel]
        offsets, sizes = zip(*download.next_ranges(self._step), strict=True)
        download.asked, download.last_asked = set(offsets), offsets[-1]
        download.asked_at = time.monotonic()
        route = self._host, download.holder
        self._send(Chunk(*route, *parcel, wanted_offsets=offsets, wanted_sizes=sizes))

    def _hand_out(self, parcel: Parcel, wish: Chunk) -> None:
        payload = memoryview(self.shelf.get(parcel, b""))
        for offset, size in zip(wish.wanted_offsets, wish.wanted_sizes, strict=True):
            if data := payload[offset : offset + size]:
                self._send(Chunk(self._host, wish.sender, *parcel, offset, data))
