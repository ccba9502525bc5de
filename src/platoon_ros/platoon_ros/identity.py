"""Tells runs apart by their scenarios, and lives of a node by chance."""

import hashlib
import json
import secrets
from pathlib import Path

from platoon_core.inputs.text import read_bytes
from platoon_core.settings.scenario import SETTINGS, Scenario
from platoon_core.support.errors import quoted

KEEP_RUNS_APART = "give this one a namespace:=NAME or a ROS_DOMAIN_ID of its own"


class Identity:
    """The settings that decide a run's result. Files count by content, as hosts differ in paths."""

    def __init__(self, scenario: Scenario) -> None:
        self._settings = scenario.shared_settings()
        for name, value in self._settings.items():
            if SETTINGS[name].kind == "path" and value:
                self._settings[name] = hashlib.sha256(read_bytes(Path(str(value)))).hexdigest()[:16]
        self.text = json.dumps(self._settings)
        self.fingerprint = int(hashlib.sha256(self.text.encode()).hexdigest()[:15], 16)

    def difference(self, other_text: str) -> str:
        """How another node's scenario differs, in words."""
        try:
            other = dict(json.loads(other_text))
        except (ValueError, TypeError, RecursionError):
            other = {}
        differences = [
            f"{name} is {quoted(value)} here and {quoted(other[name])} there"
            for name, value in self._settings.items()
            if name in other and other[name] != value
        ]
        return "; ".join(differences) or "it runs another version of Platoon"


def new_incarnation() -> int:
    return secrets.randbits(62) + 2  # in messages, 0 and 1 have meanings of their own
