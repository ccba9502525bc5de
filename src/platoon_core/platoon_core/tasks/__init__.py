"""What a task is, how a slot advances it, and how its latency is followed.

Each kind of task has a folder, and `kind_of` is the one place that chooses between them.
"""

from platoon_core.settings.scenario import Scenario
from platoon_core.tasks.divisible.kind import DivisibleTasks
from platoon_core.tasks.kind import TaskKind
from platoon_core.tasks.pieces.kind import WholeTasks


def kind_of(scenario: Scenario) -> TaskKind:
    return WholeTasks(scenario) if scenario.pieces else DivisibleTasks(scenario)
