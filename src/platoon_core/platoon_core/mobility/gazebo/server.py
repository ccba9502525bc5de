"""Our side of the process that hosts Gazebo, with Gazebo's complaints in its own words."""

import itertools
import logging
import os
import re
import select
import signal
import subprocess
from collections.abc import Sequence
from pathlib import Path
from typing import IO, Any, NamedTuple

from platoon_core.mobility.child import Child
from platoon_core.mobility.gazebo import window
from platoon_core.mobility.gazebo.installation import HOW_TO_GET, find_gazebo
from platoon_core.support.errors import InputError, PlatoonError, quoted

Places = dict[str, tuple[float, float, float]]  # by model

_log = logging.getLogger(__name__)
_SECONDS_BEFORE_SAYING = 5
_COLOUR = re.compile(r"\x1b\[[0-9;]*m")
# Harmonic writes "[Err] [Server.cc:198] …", and Jetty "(date) [error] [Server.cc:198] …".
_COMPLAINT = re.compile(r"(?:\[(?:Err|Wrn|error|warning)\]|^Error|^Warning) (?:\[\S+:\d+\] )?(.+)")
_NOT_LOADED = re.compile(r"^Error Code \d+")  # Jetty goes on without what it could not load
_FAILED_PLUGIN = re.compile(r"(?:Failed to load system plugin|Requested library name:) \[(.+?)\]")
_HARMLESS = ("Unable to open display", "Ogre2Camera::SetVisibilityMask", "Trying to serialize")


class Loaded(NamedTuple):
    """A world, as Gazebo has loaded it."""

    name: str
    start_time: float
    step_length: float
    is_static: dict[str, bool]  # by model, in the world's order
    actors: list[str]


class Server(Child):
    """A Gazebo server that we step. Without a `partition` it is in the user's."""

    def __init__(self, partition: str | None, quiet: bool) -> None:
        self._gazebo = gazebo = find_gazebo()
        command = [gazebo.python, str(Path(__file__).with_name("worker.py"))]
        self._wanted_time = 0.0
        self._failed_plugins: list[str] = []  # by library
        self._complaints: list[str] = []  # from loading
        self._environment = environment = gazebo.environment | (
            {"GZ_PARTITION": partition} if partition else {}
        )
        # In a session of its own it gets no Ctrl-C, and we can end its window along with it.
        super().__init__("Gazebo", command, quiet, env=environment, start_new_session=True)

    def load(self, world: Path, seed: int, refusal: str = "") -> Loaded:
        """`refusal` begins the error, where the world is not the user's file."""
        answer, messages = self.exchange((str(world), seed))
        if isinstance(answer, ImportError):
            raise InputError(
                f"missing Gazebo's Python bindings, as {self._gazebo.python} says ({answer}): "
                + HOW_TO_GET
            )
        complaints = _complaints_among(messages)
        if answer is None or any(map(_NOT_LOADED.match, complaints)):
            refusal = refusal or f"gazebo_world: Gazebo cannot load {world}"
            raise InputError("\n".join([refusal, *complaints[:10]]))
        if not (loaded := Loaded(*answer)).step_length:
            raise InputError(f"gazebo_world: time stands still in {world}; see <max_step_size>")
        self._failed_plugins = _FAILED_PLUGIN.findall("\n".join(messages))
        self._complaints = complaints
        return loaded

    def check_plugins(self, world: str, models: Sequence[str]) -> None:
        """Refuse these models if a plugin of theirs has not loaded, or else log the complaints."""
        text = self._as_sdf(world) if self._failed_plugins else ""
        for model, library in itertools.product(models, self._failed_plugins):
            own = re.search(rf"(?ms)^( +)<model name='{re.escape(model)}'.*?^\1</model>", text)
            if not own or f"filename='{library}'" in own[0]:
                raise InputError(
                    f"gazebo_world: Gazebo cannot load the plugin {library}, of the model "
                    f"{quoted(model)}. Check its name, and source its workspace or add its folder "
                    "to GZ_SIM_SYSTEM_PLUGIN_PATH"
                )
        self.relay(self._complaints)

    def _as_sdf(self, world: str) -> str:
        """The world with all that it includes. Only this tells whose a plugin is."""
        command = [self._gazebo.gz, "service", "-s", f"/world/{world}/generate_world_sdf"]
        command += ["--reqtype", "gz.msgs.SdfGeneratorConfig", "--reptype", "gz.msgs.StringMsg"]
        command += ["--req", "global_entity_gen_config {expand_include_tags {data: true}}"]
        told = subprocess.run(
            [*command, "--timeout", "20000"], env=self._environment, capture_output=True
        )
        return told.stdout.decode("unicode_escape").encode("latin-1").decode(errors="replace")

    def follow(self, models: Sequence[str]) -> None:
        """Choose the models whose places are told."""
        self._ask("follow", list(models))

    def open_window(self, model: str, distance: float) -> None:
        """Return once the window's camera follows a model, from a few such distances away."""
        command = [self._gazebo.python, window.__file__, self._gazebo.gz, model, str(distance)]
        _, messages = self.exchange(("open_window", command, None))
        if window.HAS_ENDED in messages:
            said = [line for line in messages[: messages.index(window.HAS_ENDED)] if line.strip()]
            refusal = "gazebo_gui: Gazebo's window has ended as it opened; is DISPLAY right?"
            raise InputError("\n".join([refusal, *(_COLOUR.sub("", line) for line in said[:5])]))

    def places_at(self, time: float, next_time: float | None = None) -> Places:
        """Step to `time` seconds from the world's start. A model that is gone has no place.

        While we go on, Gazebo steps to `next_time`, which must then be the next one asked for.
        """
        self._wanted_time = time
        places: Places | None = self._ask("places_at", time, next_time)
        if places is None:
            raise PlatoonError(
                "Gazebo's world was reset or stopped, which a run that steps it cannot follow. A "
                "Gazebo that you start yourself may be reset, under mobility:=odometry"
            )
        return places

    def _read(self, answers: IO[bytes]) -> Any:
        if self._wanted_time and not select.select([answers], [], [], _SECONDS_BEFORE_SAYING)[0]:
            _log.info(
                "waiting for Gazebo to reach %g s; if it is paused, resume it or type Ctrl-C twice",
                self._wanted_time,
            )
        return super()._read(answers)

    def _kill(self) -> None:
        os.killpg(self._process.pid, signal.SIGKILL)

    def _ask(self, method: str, argument: object, next_time: float | None = None) -> Any:
        answer, messages = self.exchange((method, argument, next_time))
        self.relay(_complaints_among(messages))
        return answer


def _complaints_among(messages: Sequence[str]) -> list[str]:
    found = (_COMPLAINT.search(_COLOUR.sub("", line)) for line in messages)
    complaints = dict.fromkeys(match[1].strip() for match in found if match)
    return [each for each in complaints if not each.startswith(_HARMLESS)]
