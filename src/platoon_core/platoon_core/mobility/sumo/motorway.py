"""Our own scenario: a CACC platoon whose leader brakes and recovers, again and again."""

from collections.abc import Sequence
from pathlib import Path

from platoon_core.mobility.sumo.simulation import Started

CONFIG = Path(__file__).parents[1] / "motorway" / "motorway.sumocfg"

_CRUISE, _SLOW = 25.0, 19.0  # m/s
_MARGIN = 0.2  # metres; SUMO holds back a car that would depart at exactly its headway
_BRAKES_AT, _RECOVERS_AT, _PERIOD = 0.2, 1.6, 20.0  # seconds; early, as a default run lasts 3 s


class Motorway(Started):
    """Our own SUMO scenario: a CACC platoon whose leader brakes and recovers, again and again."""

    def __init__(self, ids: Sequence[str]) -> None:
        super().__init__(str(CONFIG))
        self._leader = ids[0]
        types = self.api.vehicletype
        standstill = types.getLength("cacc") + types.getMinGap("cacc")
        spacing = standstill + types.getTau("cacc") * _CRUISE + _MARGIN
        for rank, name in enumerate(ids):
            place = spacing * (len(ids) - rank)
            self.api.vehicle.add(
                name, "motorway", "cacc", departPos=str(place), departSpeed=str(_CRUISE)
            )

    def advance_to(self, step: int) -> None:
        while self.step < step:
            super().advance_to(self.step + 1)
            braking = _BRAKES_AT <= round(self.time % _PERIOD, 3) < _RECOVERS_AT
            self.api.vehicle.setSpeed(self._leader, _SLOW if braking else _CRUISE)
