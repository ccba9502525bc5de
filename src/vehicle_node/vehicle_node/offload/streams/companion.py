"""A further input of a stream, such as camera_info, whose messages travel with the first's."""

from collections import deque

from platoon_core.settings.groups.services import MAX_PAYLOAD_BYTES
from vehicle_node.offload.streams.payload import Payload

_MOST_KEPT, _MOST_KEPT_BYTES = 256, 2 * MAX_PAYLOAD_BYTES
_PAIRS_TO_TRUST = 3  # in a row; a topic with a rate of its own has equal stamps now and then


class Companion:
    """The recent messages of one further input, and whether they pair with the first's by stamp.

    DDS keeps no order between topics. So where they do pair, an input waits for its partner.
    """

    def __init__(self) -> None:
        self.live = False  # whether it has a publisher
        self.latched = False
        self._recent: deque[Payload] = deque()
        self._size = 0
        self._pairs = _PAIRS_TO_TRUST

    @property
    def has_come(self) -> bool:
        return bool(self._recent)

    def put(self, payload: Payload) -> None:
        self._recent.append(payload)
        self._size += len(payload.data)
        while len(self._recent) > _MOST_KEPT or self._size > _MOST_KEPT_BYTES:
            self._size -= len(self._recent.popleft().data)

    def best_for(self, stamp: int | None) -> Payload | None:
        """The message of equal stamp, or else the latest."""
        equal = (each for each in reversed(self._recent) if each.stamp == stamp)
        return next(equal, self._recent[-1] if self._recent else None)

    def is_awaited(self, stamp: int | None, chosen: Payload | None) -> bool:
        """Whether an input of this stamp can expect a better partner than the one `chosen`."""
        if not self.live or self._pairs < _PAIRS_TO_TRUST:
            return False
        if not chosen:
            return True
        latest = self._recent[-1].stamp
        if self.latched or stamp is None or latest is None:
            return False
        return chosen.stamp != stamp and latest < stamp

    def note_joined(self, stamp: int | None, chosen: Payload | None) -> None:
        self._pairs = self._pairs + 1 if chosen and chosen.stamp == stamp else 0
