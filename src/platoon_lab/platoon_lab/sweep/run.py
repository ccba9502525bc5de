"""One run of a sweep, as a worker carries it out."""

import dataclasses
import logging
import logging.handlers
import time
from dataclasses import dataclass, field
from typing import Any

from platoon_core.engine import Engine
from platoon_core.settings.scenario import Scenario
from platoon_core.support.errors import PlatoonError, located

_CHECKPOINTS = 100


@dataclass(frozen=True)
class RunResult:
    """A run's summary, and why it failed if it did."""

    summary: dict[str, Any] = field(default_factory=dict)
    running_mean: list[tuple[int, float]] = field(default_factory=list)  # slot, mean max Q so far
    cpu_seconds: float = 0.0
    warning: str = ""  # the first that the run logged
    error: str = ""


Results = dict[Scenario, RunResult]


def run_scenario(scenario: Scenario) -> RunResult:
    logger, log = logging.getLogger("platoon_core"), logging.handlers.BufferingHandler(1000)
    log.setLevel(logging.WARNING)
    logger.addHandler(log)
    try:
        result = _simulate(scenario)
    except PlatoonError as error:
        return RunResult(error=str(error))
    except (Exception, SystemExit) as error:  # noqa: BLE001 - the other runs go on
        return RunResult(error=located(error))
    finally:
        logger.removeHandler(log)
    warnings = [record.getMessage() for record in log.buffer]
    if failure := result.summary["error"]:
        first = next((text for text in warnings if text.startswith("slot ")), "")
        return dataclasses.replace(result, error=f"{failure}. The first: {first}")
    return dataclasses.replace(result, warning=warnings[0] if warnings else "")


def _simulate(scenario: Scenario) -> RunResult:
    started, running_mean = time.process_time(), []
    stride = max(scenario.slots // _CHECKPOINTS, 1)
    with Engine(scenario) as engine:
        while not engine.finished:
            engine.step()
            if engine.slot % stride == 0 or engine.finished:
                running_mean.append((engine.slot, engine.record.summary().mean_max_queue_bits))
    summary = dataclasses.asdict(engine.record.summary())
    return RunResult(summary, running_mean, time.process_time() - started)
