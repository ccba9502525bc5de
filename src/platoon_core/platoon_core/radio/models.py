"""Channel models by name: ours, or any `module:Class`, whose answers are checked."""

import pkgutil
from typing import Any

import numpy as np

from platoon_core.mobility.motion import Motion
from platoon_core.radio.channel import Channel, Links, Stretch, StretchChannel
from platoon_core.settings.scenario import Scenario
from platoon_core.support.arrays import Flags
from platoon_core.support.errors import UsersCodeError, located
from platoon_core.support.plugins import construct, load_class

_OURS = {
    "paper": "platoon_core.radio.paper:Paper",
    "highway": "platoon_core.radio.v2v:Highway",
    "urban": "platoon_core.radio.v2v:Urban",
}
_LARGEST_GAIN = 10.0


def find_channel(name: str) -> type[Channel]:
    ours = _OURS.get(name)
    found: type[Channel] = (
        pkgutil.resolve_name(ours) if ours else load_class("channel", name, Channel)
    )
    return found


def make_channel(scenario: Scenario) -> StretchChannel:
    channel = construct("channel", find_channel(scenario.channel), scenario)
    return channel if isinstance(channel, StretchChannel) else _Checked(scenario, channel)


class _Checked(StretchChannel):
    """A user's channel, asked slot by slot. It has no stand-in, so a fault ends the run."""

    def __init__(self, scenario: Scenario, theirs: Channel) -> None:
        super().__init__(scenario)
        self._theirs = theirs

    def stretch(self, slot: int, motion: Motion) -> Stretch:
        try:
            links = _tidied(self._theirs.links(slot, motion), np.isfinite(motion.distance(slot)))
        except Exception as error:  # a user's channel may raise anything
            raise UsersCodeError(f"channel: at slot {slot}, {located(error)}") from error
        return Stretch(slot, Links._make(None if each is None else each[None] for each in links))


def _tidied(links: Links, linked: Flags) -> Links:
    """The checked links, with zeros where the distance is not finite and so there is none."""
    if not isinstance(links, Links):
        raise TypeError(f"links() returned {type(links).__name__}, not platoon.Links")
    if (links.known is None) != (links.unknown is None):
        raise ValueError("give both known and unknown, or neither")
    tidy: dict[str, Any] = {}
    for name, given in links._asdict().items():
        if given is None and name != "gain":
            continue
        if np.shape(given) != linked.shape or np.iscomplexobj(given):
            raise ValueError(
                f"{name} must be real, and of shape {linked.shape}; its shape is {np.shape(given)}"
            )
        values = np.where(linked, np.asarray(given, dtype=np.float64), 0.0)
        if not (values.min() >= 0 and values.max() <= _LARGEST_GAIN):
            sender, receiver = np.argwhere(~((values >= 0) & (values <= _LARGEST_GAIN)))[0]
            raise ValueError(
                f"{name} must lie from 0 to {_LARGEST_GAIN:g}: a ratio of powers, not dB. "
                f"From {sender} to {receiver} it is {values[sender, receiver]:g}"
            )
        tidy[name] = values > 0 if name == "blocked" else values
    return Links(**tidy)
