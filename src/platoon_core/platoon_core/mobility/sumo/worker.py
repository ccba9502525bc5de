"""The child process that holds SUMO."""

import contextlib
import os
import pickle
import shutil
import signal
import sys
from collections.abc import Iterator
from typing import IO, Any

from platoon_core.mobility.sumo.choice import choose_platoon
from platoon_core.mobility.sumo.motorway import Motorway
from platoon_core.mobility.sumo.simulation import Attached, Platoon, Simulation, Started, SumoError
from platoon_core.settings.scenario import Scenario
from platoon_core.support.errors import InputError, PlatoonError


def serve(requests: Iterator[Any], outputs: str) -> Iterator[object]:
    """Answer a `Scenario` with its `Platoon`, and then each step's number with its `Snapshot`."""
    scenario = next(requests)
    with _sumo_errors():
        simulation, platoon = _open(scenario, outputs)
        with contextlib.closing(simulation):
            yield platoon
            for step in requests:
                simulation.advance_to(step)
                yield simulation.snapshot(platoon.ids)


def _open(scenario: Scenario, outputs: str) -> tuple[Simulation, Platoon]:
    simulation: Simulation
    ids = scenario.vehicle_ids
    if scenario.sumo_port:
        simulation = Attached(scenario.sumo_port)
    elif scenario.sumo_config:
        simulation = Started(scenario.sumo_config, scenario.seed, outputs)
        simulation.check_ids(scenario)
    else:
        ids = ids or tuple(f"vehicle_{index}" for index in range(scenario.vehicles))
        simulation = Motorway(ids)
    if not ids:
        return simulation, choose_platoon(simulation, scenario)
    return simulation, Platoon(ids, scenario.start_time, simulation.step_length)


@contextlib.contextmanager
def _sumo_errors() -> Iterator[None]:
    try:
        yield
    except ImportError as error:
        raise InputError(
            f"SUMO cannot be loaded ({error}): on Debian or Ubuntu, "
            "sudo apt install libgl1 libx11-6 libxext6 libxrender1 libatomic1"
        ) from None
    except Exception as error:
        # libsumo and traci each have classes of these names, and only one of the two is imported.
        if type(error).__name__ in ("TraCIException", "FatalTraCIError"):
            raise SumoError(str(error).strip()) from None
        if isinstance(error, ConnectionError):
            raise SumoError(f"the connection was lost: {error.strerror}") from None
        raise


def _requests(stream: IO[bytes]) -> Iterator[Any]:
    with contextlib.suppress(EOFError):
        while True:
            yield pickle.load(stream)


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means
    with os.fdopen(os.dup(1), "wb") as answers, open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), 1)
        try:
            for answer in serve(_requests(sys.stdin.buffer), sys.argv[1]):
                pickle.dump(answer, answers)
                answers.flush()
        except PlatoonError as error:
            pickle.dump(error, answers)
        finally:
            shutil.rmtree(sys.argv[1], ignore_errors=True)  # the parent may have been killed


if __name__ == "__main__":
    main()
