"""Positions from a Gazebo that we step."""

import contextlib
import logging
import math
import os
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from platoon_core.inputs.tables.columns import listed
from platoon_core.mobility.gazebo import road
from platoon_core.mobility.gazebo.partition import claim_partition, private_partition
from platoon_core.mobility.gazebo.server import Server
from platoon_core.mobility.gazebo.watch import Watch
from platoon_core.mobility.motion import Snapshot, knot_slots
from platoon_core.mobility.sense import Advice
from platoon_core.settings.scenario import Scenario
from platoon_core.support.errors import InputError, quoted, suggestion

_log = logging.getLogger(__name__)
_NOWHERE = (math.nan,) * 3
_VIEWED_SPACINGS = 2.0, 9.0  # metres; the window is set as for a spacing within these


class Gazebo:
    """A `Source` of positions from Gazebo. A vehicle is absent while its model does not exist."""

    advice = Advice(
        close="Give each model a <pose> of its own",
        far="Choose models that drive together with vehicle_ids",
        fast="Was the model moved by hand, or has the physics become unstable?",
    )

    def __init__(self, scenario: Scenario) -> None:
        self._start_time, self._models = scenario.start_time, _models_of(scenario)
        # Gazebo works ahead on another core, unless that would delay an offloaded program's effect.
        self._lead = 0 if scenario.programs else knot_slots(scenario) * scenario.slot_duration
        self._watch = Watch(expects_motion=bool(scenario.gazebo_world))
        with contextlib.ExitStack() as opened:
            if partition := opened.enter_context(claim_partition()):
                _log.info("another run has Gazebo's topics; ours have GZ_PARTITION=%s", partition)
            self._server = opened.enter_context(contextlib.closing(Server(partition, quiet=False)))
            _load(self._server, scenario, self._models)
            self._server.follow(self._models)
            if scenario.gazebo_gui:
                self._open_window()
            self._opened = opened.pop_all()

    def at(self, time: float) -> Snapshot:
        then = self._start_time + time
        places = self._server.places_at(then, then + self._lead if self._lead else None)
        self._watch.look_at(time, places)
        position = np.array([places.get(name, _NOWHERE) for name in self._models])
        return Snapshot([name in places for name in self._models], position)

    def close(self) -> None:
        self._opened.close()
        self._watch.finish()

    def _open_window(self) -> None:
        _log.info("waiting for Gazebo's window")
        leader, *others = self._server.places_at(0).values()
        spacing = math.dist(leader, others[0]) if others else math.inf
        self._server.open_window(self._models[0], float(np.clip(spacing, *_VIEWED_SPACINGS)))


def check_world(scenario: Scenario) -> None:
    """Refuse a scenario that Gazebo cannot run."""
    with _trial_server() as server:
        _load(server, scenario, _models_of(scenario))


def moving_models(world: str) -> list[str]:
    """The models of a world that are not static, in the order of its file."""
    with _trial_server() as server:
        loaded = server.load(Path(world), seed=0)
    is_static = loaded.is_static
    if not (moving := [name for name, static in is_static.items() if not static]):
        there = f"; name some of {listed(list(is_static))} with vehicle_ids" if is_static else ""
        actors = f". {_of_an_actor(loaded.actors[0])}" if loaded.actors else ""
        raise InputError(f"gazebo_world: no model in {world} can move{there}{actors}")
    return moving


@contextlib.contextmanager
def _trial_server() -> Iterator[Server]:
    """A server that says nothing, and that the user's bridge does not hear."""
    with contextlib.closing(Server(private_partition(), quiet=True)) as server:
        yield server


def _models_of(scenario: Scenario) -> Sequence[str]:
    if scenario.gazebo_world and not scenario.vehicle_ids:
        return moving_models(scenario.gazebo_world)[: scenario.vehicles]
    return scenario.vehicle_ids if scenario.gazebo_world else road.car_names(scenario)


def _load(server: Server, scenario: Scenario, platoon: Sequence[str]) -> None:
    has_a_screen = os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    if scenario.gazebo_gui and not has_a_screen and os.uname().sysname == "Linux":
        raise InputError("gazebo_gui: there is no display to open a window on; DISPLAY is not set")
    with tempfile.NamedTemporaryFile("w", suffix=".sdf", encoding="utf-8") as ours:
        if scenario.gazebo_world:
            loaded = server.load(Path(scenario.gazebo_world), scenario.seed)
        else:
            print(road.world(scenario), file=ours, flush=True)
            refusal = "vehicle_ids" if scenario.vehicle_ids else "mobility"
            loaded = server.load(
                Path(ours.name), scenario.seed, f"{refusal}: Gazebo refuses our road"
            )
    start, models = loaded.start_time, loaded.is_static
    if start and scenario.streams:
        raise InputError(
            f"gazebo_world: its time starts at {start:g} s, so its stamps would not be those of "
            "the run's clock; remove <initial_sim_time>"
        )
    if missing := [name for name in scenario.vehicle_ids if name not in models]:
        if missing[0] in loaded.actors:
            raise InputError(f"vehicle_ids: {_of_an_actor(missing[0])}")
        there = listed(sorted(models, key=models.__getitem__)) or "none"  # the moving ones first
        raise InputError(
            f"vehicle_ids: Gazebo's world has no model {quoted(missing[0])}. It has {there}"
            + suggestion(missing[0], models)
        )
    server.check_plugins(loaded.name, platoon)


def _of_an_actor(name: str) -> str:
    return f"{quoted(name)} is an actor, which only rendering moves; a vehicle must be a <model>"
