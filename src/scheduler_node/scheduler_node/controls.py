"""What users can change in a running scheduler: policy, V, pace, pause and step."""

from collections.abc import Callable
from dataclasses import replace

from platoon_msgs import msg
from rcl_interfaces.msg import SetParametersResult
from rclpy.parameter import Parameter
from std_srvs.srv import Trigger

from platoon_core.messages import BadMessageError
from platoon_core.scheduling.scheduler import Scheduler
from platoon_core.settings.scenario import SETTINGS
from platoon_core.support.errors import InputError, quoted
from platoon_ros.node import RunNode
from scheduler_node.pace import Pace

CHANGEABLE = ("policy", "lyapunov_weight", "real_time_factor")


class Controls:
    """The parameters and services by which users steer a running scheduler."""

    def __init__(self, node: RunNode, scheduler: Scheduler) -> None:
        self._node, self._scheduler = node, scheduler
        self.pace = Pace(node.scenario.slot_duration, node.scenario.real_time_factor)
        self._paused, self._steps, self._revision = node.scenario.paused, 0, 0
        node.add_on_set_parameters_callback(self._on_parameters)
        self._serve("pause", lambda: self._set_paused(True, 0))
        self._serve("resume", lambda: self._set_paused(False, 0))
        self._serve("step", lambda: self._set_paused(True, self._steps + 1))

    @property
    def holding(self) -> bool:
        return self._paused and not self._steps

    def count_slot(self) -> None:
        self._steps = max(self._steps - 1, 0)

    def message(self) -> msg.Controls:
        scenario = self._scheduler.scenario
        return msg.Controls(
            revision=self._revision,
            policy=scenario.policy,
            lyapunov_weight=scenario.lyapunov_weight,
            paused=self._paused,
            real_time_factor=self.pace.real_time_factor,
        )

    def restore(self, heard: msg.Controls) -> None:
        """After a restart, take up what another node remembers of the changes so far."""
        if heard.revision > self._revision:
            values = [Parameter(name, value=getattr(heard, name)) for name in CHANGEABLE]
            if not (result := self._node.set_parameters_atomically(values)).successful:
                raise BadMessageError(result.reason)
            self._paused, self._revision = heard.paused, heard.revision

    def _serve(self, name: str, action: Callable[[], None]) -> None:
        def answer(_: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
            action()
            response.success, response.message = True, "paused" if self._paused else "running"
            return response

        self._node.create_service(Trigger, f"~/{name}", answer)

    def _set_paused(self, paused: bool, steps: int) -> None:
        self._paused, self._steps = paused, steps
        self._revision += 1

    def _on_parameters(self, parameters: list[Parameter]) -> SetParametersResult:
        changes = {each.name: each.value for each in parameters if each.name in CHANGEABLE}
        if not changes:
            return SetParametersResult(successful=True)
        in_force = self.message()
        try:
            policy, weight, factor = (
                SETTINGS[name].parse(name, changes.get(name, getattr(in_force, name)))
                for name in CHANGEABLE
            )
            if ":" in policy and policy != self._node.scenario.policy:
                # Importing runs a module, and anybody who can reach the run can set a parameter.
                raise InputError(
                    f"policy: a running scheduler imports no module, so {quoted(policy)} must be "
                    "given at the start, or be installed in the entry-point group platoon.policies"
                )
            in_use = self._scheduler.scenario
            self._scheduler.retune(replace(in_use, policy=policy, lyapunov_weight=weight))
        except InputError as error:
            return SetParametersResult(successful=False, reason=str(error))
        self.pace.real_time_factor = factor
        self._revision += 1
        self._node.get_logger().info(
            f"policy {policy}, V = {weight:g}, real_time_factor {factor:g}"
        )
        return SetParametersResult(successful=True)
