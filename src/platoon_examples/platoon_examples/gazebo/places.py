"""The settings that put the detector in each of three places, and those that must stay as they
are. The launch file reads this too."""

from collections.abc import Mapping

from platoon_core.support.errors import InputError

PLACES = {
    "leader": {"placement": "local"},
    "neighbour": {"placement": "admit"},
    "server": {
        "placement": "server",
        "server_x": "85",
        "server_y": "8.5",
        "server_frequency": "8e9",
    },
}


def refuse_fixed_settings(given: Mapping[str, str]) -> None:
    for name in ("namespace", "start_time", "slot_duration", "vehicles"):
        if given.get(name):
            raise InputError(f"{name}: the example's nodes rely on its default")
