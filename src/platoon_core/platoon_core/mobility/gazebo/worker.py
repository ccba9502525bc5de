"""The child process that hosts Gazebo's server.

It runs in Gazebo's own Python, so it imports nothing of ours, and its answers are plain values.
"""

import contextlib
import importlib.util
import os
import pickle
import select
import signal
import subprocess
import sys
import time
from collections.abc import Iterator
from datetime import timedelta
from typing import IO, Any

# The modules of Jetty and later, of Ionic and of Harmonic. Like `gz`, we take the newest.
_RELEASES = (("math", "common", "sim"), ("math8", "common6", "sim9"), ("math7", "common5", "sim8"))
_WARNINGS_AND_ERRORS = 2
_SECONDS_TO_END = 2.0
_HALF_A_CAR = 2.5  # metres

Places = dict[str, tuple[float, float, float]]  # by model


class World:
    """A server with one world, which moves only when we step it."""

    def __init__(self, file: str, seed: int) -> None:
        math, common, self._sim = _bindings()
        common.set_verbosity(_WARNINGS_AND_ERRORS)
        math.Rand.seed(seed % 2**32)
        self._is_static: dict[str, bool] = {}
        self._actors: list[str] = []
        self._followed: list[str] = []
        self._samples: list[tuple[timedelta, Places]] = []  # around the wanted time
        self._now = self._step = self._wanted = timedelta()
        self._start: timedelta | None = None  # not zero in a world with an initial_sim_time
        self._name, self._is_lost = "", False
        self._fixture = self._sim.TestFixture(file)
        self._fixture.on_pre_update(self._before_step)
        # This comes after the physics. A post-update would too, but on another thread, at a cost.
        self._fixture.on_update(self._after_step)
        self._fixture.finalize()

    def begin(self) -> tuple[Any, ...] | None:
        """Take the first step. Returns the fields of a `Loaded`, or None if nothing has loaded."""
        self._fixture.server().run(True, 1, False)
        if self._start is None:
            return None
        start, step = self._start.total_seconds(), self._step.total_seconds()
        return self._name, start, step, self._is_static, self._actors

    def follow(self, models: list[str]) -> None:
        self._followed = models

    def open_window(self, command: list[str]) -> None:
        """A window can load only from a running server, so run paused until it says go on."""
        subprocess.Popen([*command, self._name], stdin=subprocess.DEVNULL)
        self._fixture.server().run(True, 1, True)

    def step_to(self, seconds: float) -> None:
        self._wanted = timedelta(seconds=seconds)
        while (before := self._now) < self._wanted and not self._is_lost:
            self._fixture.server().run(True, -((before - self._wanted) // self._step), False)
            self._is_lost |= self._now == before  # Harmonic's reset drops our callbacks

    def places_at(self, seconds: float) -> Places | None:
        """The followed models that exist at this time, or None after a reset or a stop.

        Between two steps their places are interpolated. Times never decrease.
        """
        self.step_to(seconds)
        if self._is_lost:
            return None
        wanted = self._wanted
        while len(self._samples) > 2 and self._samples[1][0] < wanted:
            del self._samples[0]
        (early, before_it), (late, after_it) = self._samples[:2]
        share = (wanted - early) / (late - early)
        return {
            name: _between(before_it.get(name, after_it[name]), after_it[name], share)
            for name in self._followed
            if name in after_it
        }

    def _before_step(self, info: Any, entities: Any) -> None:
        if self._start is None:
            self._start = info.sim_time - info.dt
            world = self._sim.World(self._sim.world_entity(entities))
            self._name = world.name(entities)
            models = [*map(self._sim.Model, sorted(world.models(entities)))]
            self._is_static = {each.name(entities): each.static(entities) for each in models}
            self._actors = [self._sim.Actor(each).name(entities) for each in world.actors(entities)]
            self._followed = list(self._is_static)
            self._samples = [(timedelta(), self._places(entities))]

    def _after_step(self, info: Any, entities: Any) -> None:
        now = info.sim_time - self._start
        if now < self._now:
            self._is_lost = True
        elif now > self._now:
            self._now, self._step = now, info.dt
            if now + self._step > self._wanted:
                self._samples.append((now, self._places(entities)))

    def _places(self, entities: Any) -> Places:
        world, places = self._sim.World(self._sim.world_entity(entities)), {}
        for name in self._followed:
            if model := world.model_by_name(entities, name):
                pose = self._pose_of_body(self._sim.Model(model), entities)
                places[name] = pose.x(), pose.y(), pose.z()
        return places

    def _pose_of_body(self, model: Any, entities: Any) -> Any:
        """In its parent's frame: a model's own frame, unless its body is somewhere else.

        Actor's `pose` reads what physics writes, for any entity. Link's `world_pose` would prefer
        a component that some systems add to a model, and that nobody updates.
        """
        pose = self._sim.Actor(model.entity()).pose(entities)
        if link := model.canonical_link(entities):
            body = self._sim.Actor(link).pose(entities)
            return pose * body if body.pos().length() > _HALF_A_CAR else pose
        for nested in sorted(model.models(entities))[:1]:
            return pose * self._pose_of_body(self._sim.Model(nested), entities)
        return pose


def _between(start: Any, end: Any, share: float) -> Any:
    return tuple(a * (1 - share) + b * share for a, b in zip(start, end, strict=True))


def _bindings() -> list[Any]:
    for names in _RELEASES:
        if importlib.util.find_spec(f"gz.{names[-1]}"):
            return [importlib.import_module(f"gz.{name}") for name in names]
    raise ImportError("no module gz.sim, gz.sim9 or gz.sim8")


def serve(requests: Iterator[Any]) -> Iterator[object]:
    """Answer a world's file and a seed with what it has loaded, or with an `ImportError`.

    Each further request names a method of `World` and its argument, and perhaps a time to step to
    after the answer.
    """
    try:
        world = World(*next(requests))
    except ImportError as error:
        yield ImportError(str(error))
        return
    yield world.begin()
    for method, argument, next_time in requests:
        yield getattr(world, method)(argument)
        if next_time:
            world.step_to(next_time)


def _end_with_parent() -> None:
    """Leave a process behind that ends this one's whole group once our input has closed.

    This one may then be stuck in Gazebo, and the window would stay open in any case.
    """
    if os.fork() == 0:
        os.close(1)
        hang_up = select.poll()
        hang_up.register(0, select.POLLHUP)
        hang_up.poll()
        time.sleep(_SECONDS_TO_END)
        os.killpg(0, signal.SIGKILL)


def _requests(stream: IO[bytes]) -> Iterator[Any]:
    with contextlib.suppress(EOFError):
        while True:
            yield pickle.load(stream)


def main() -> None:
    _end_with_parent()
    with os.fdopen(os.dup(1), "wb") as answers:
        os.dup2(2, 1)
        for answer in serve(_requests(sys.stdin.buffer)):
            pickle.dump(answer, answers, protocol=4)
            answers.flush()


if __name__ == "__main__":
    main()
