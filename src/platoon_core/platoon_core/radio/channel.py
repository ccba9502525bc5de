"""What a channel model is. Ours use this interface too."""

import abc
from typing import NamedTuple

import numpy as np

from platoon_core.mobility.motion import Motion
from platoon_core.settings.scenario import Scenario
from platoon_core.support.arrays import Array, Flags
from platoon_core.support.randomness import Purpose, generator


class Links(NamedTuple):
    """Every link in one slot, [sender, receiver]. Gains are of power, without `antenna_gain`.

    The scheduler knows `gain` exactly, unless `known` and `unknown` are given. It then takes the
    gain for |m + z|², where |m|² is `known` and z is a complex Gaussian of variance `unknown`.
    """

    gain: Array  # the true one, against which receivers decode
    known: Array | None = None
    unknown: Array | None = None
    blocked: Flags | None = None  # for the live view
    self_interference: Array | None = None  # share of the sender's power that is heard as noise


class Stretch(NamedTuple):
    """The links of consecutive slots. Each of their arrays is [slot, sender, receiver]."""

    first_slot: int
    links: Links

    def at(self, slot: int) -> Links:
        offset = slot - self.first_slot
        return Links._make(None if each is None else each[offset] for each in self.links)


class Channel(abc.ABC):
    """A model of the links between all hosts."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario

    @abc.abstractmethod
    def links(self, slot: int, motion: Motion) -> Links:
        """The links in one slot. They must follow from the slot, the motion and the scenario alone.
        Then a run is the same in every layout, and after a restart."""

    def random(self, slot: int) -> np.random.Generator:
        """A generator that depends only on the seed and the slot."""
        return generator(self.scenario.seed, Purpose.USERS_CHANNEL, 0, slot)


class StretchChannel(Channel):
    """A channel as the radio asks it: for many slots at once, at little more than one's cost."""

    @abc.abstractmethod
    def stretch(self, slot: int, motion: Motion) -> Stretch:
        """The links of this slot, and of any others of the motion."""

    def links(self, slot: int, motion: Motion) -> Links:
        return self.stretch(slot, motion).at(slot)
