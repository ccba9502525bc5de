"""A ROS service, as the gateway sees it."""

from platoon_core.settings.groups.services import OFFLOAD, Service
from platoon_ros.interface_types import service_type
from platoon_ros.member import Member
from vehicle_node.offload.adapter import Adapter, Receive
from vehicle_node.offload.services.endpoints import ServiceProxy, UserServer
from vehicle_node.offload.services.survey import Survey


def service_adapters(node: Member) -> list[Adapter]:
    """An adapter for each service that the scenario offloads."""
    survey = Survey(node)
    return [ServiceAdapter(node, service, survey) for service in node.scenario.offloaded()]


class ServiceAdapter:
    """The `Adapter` for a ROS service.

    Callers use `offload/NAME` in their vehicle's namespace, and the user's server is `NAME`.
    """

    def __init__(self, node: Member, service: Service, survey: Survey) -> None:
        self.number, self.name = service.number, service.name
        self.entry = node.in_run(f"{node.role}/{OFFLOAD}/{service.name}")
        self._node, self._service, self._survey = node, service, survey
        self._type = service_type(service)
        self.program = UserServer(node, self._type, node.in_run(f"{node.role}/{service.name}"))
        self._proxy: ServiceProxy | None = None

    def accept(self, receive: Receive) -> None:
        self._proxy = ServiceProxy(self._node, self._type, self.entry, receive)

    def tick(self) -> None:
        if self._proxy:
            self._proxy.retry()

    def describe_absence(self) -> str:
        return f"{self._service} in its namespace; {self._survey.describe(self._service)}"
