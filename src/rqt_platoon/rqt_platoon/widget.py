"""The live view, which rqt docks and `platoon view` shows alone."""

import numpy as np
from platoon_msgs.msg import RunStatus
from pyqtgraph.Qt import QtCore, QtWidgets
from rclpy.context import Context

from platoon_core.settings.names import absolute_name
from platoon_core.settings.scenario import SETTINGS, Scenario
from platoon_core.support.errors import InputError
from rqt_platoon.charts import EnergyChart, LatencyChart, QueueChart
from rqt_platoon.connection import Connection
from rqt_platoon.controls import ControlBar
from rqt_platoon.history import Links
from rqt_platoon.link_map import LinkMap
from rqt_platoon.panel import Panel, plain_label
from rqt_platoon.road import Road
from rqt_platoon.stream_table import StreamTable
from rqt_platoon.task_times import TaskTimes
from rqt_platoon.words import names_text, pace_text, rate_text, time_text

_TICK_MILLISECONDS = 250  # drawing takes processor time from the run that is being watched


class PlatoonWidget(QtWidgets.QWidget):
    """The live view of one run: its controls, road, charts and state."""

    def __init__(self, context: Context, namespace: str) -> None:
        super().__init__()
        self.setObjectName("PlatoonWidget")
        self.setWindowTitle("Platoon")
        self._context = context
        self.namespace = _absolute(namespace)
        self.connection = Connection(context, self.namespace)
        self._drawn_revision: int | None = None

        self.namespace_field = QtWidgets.QLineEdit(self.namespace)
        self.namespace_field.setFixedWidth(120)
        self.namespace_field.setToolTip("The ROS namespace of the run to watch. Enter applies it.")
        self.namespace_field.returnPressed.connect(lambda: self.watch(self.namespace_field.text()))
        self.controls = ControlBar()
        self.controls.setting_entered.connect(self._change_setting)
        self.controls.triggered.connect(lambda name: self.connection.trigger(name))
        self.road, self.link_map = Road(), LinkMap()
        self.road_panel = Panel("Who sends work to whom", self.road, note_lines=2)
        self.queues, self.latency, self.energy = QueueChart(), LatencyChart(), EnergyChart()
        self.task_times = TaskTimes()
        self.stream_table = StreamTable()
        self.state, self.pace = plain_label(), QtWidgets.QLabel()
        self.refusal = plain_label()
        self.refusal.setStyleSheet("color: #c62828")
        self._lay_out()

        self._timer = QtCore.QTimer(self)
        self._timer.timeout.connect(self._tick)
        self._timer.start(_TICK_MILLISECONDS)
        self._tick()

    def watch(self, namespace: str) -> None:
        """Turn to the run in another namespace."""
        try:
            namespace = _absolute(namespace)
        except InputError as error:
            self.connection.refusal = str(error)
            return
        self.connection.refusal = ""
        if namespace != self.namespace:
            self.connection.close()
            self.connection = Connection(self._context, namespace)
            self.namespace, self._drawn_revision = namespace, None
        self.namespace_field.setText(namespace)

    def shut_down(self) -> None:
        self._timer.stop()
        self.connection.close()

    def _lay_out(self) -> None:
        top = QtWidgets.QHBoxLayout()
        top.addWidget(self.controls)
        top.addStretch()
        top.addWidget(QtWidgets.QLabel("Namespace"))
        top.addWidget(self.namespace_field)
        all_links = Panel("All radio links", self.link_map)
        all_links.note.setText("Darker ones carry more.")
        column = QtWidgets.QVBoxLayout(self)
        column.addLayout(top)
        column.addWidget(self.controls.hint)
        column.addWidget(self.refusal)
        column.addLayout(_row((self.road_panel, 1), (all_links, 0)), stretch=5)
        column.addLayout(_row((self.queues, 1), (self.latency, 1), (self.energy, 1)), stretch=4)
        column.addWidget(self.task_times)
        column.addWidget(self.stream_table)
        column.addLayout(_row((self.state, 1), (self.pace, 0)))

    def _change_setting(self, name: str, text: str) -> None:
        try:
            self.connection.set_parameter(name, SETTINGS[name].parse(name, text))
        except InputError as error:
            self.connection.refusal = str(error)

    def _tick(self) -> None:
        if not self._context.ok():  # rclpy's own handler of Ctrl-C got there before rqt's
            return
        connection = self.connection
        connection.poll()
        connection.on_screen = self.isVisible()  # from the next tick, when rqt has settled
        self.controls.setEnabled(connection.live)
        if connection.status is not None:
            self.controls.display(connection.status.controls)
            slot = connection.history.slot_duration
            self.pace.setText(pace_text(slot, connection.pace.real_time_factor(slot)))
        self.state.setText(self._describe_run())
        self.refusal.setText(connection.refusal)
        self.refusal.setVisible(bool(connection.refusal))
        if self.isVisible() and self._drawn_revision != connection.history.revision:
            self._draw()
        if not connection.history.latest:  # an empty picture says why it is empty
            self.road_panel.note.setText(self.state.text())

    def _draw(self) -> None:
        history = self.connection.history
        self._drawn_revision = history.revision
        self.stream_table.display(self.connection.streams)
        if latest := history.latest:
            overview, links, series = history.overview(), history.links(), history.series()
            self.task_times.display(overview)
            self.road.display(latest, links, self.connection.trucks)
            self.road_panel.note.setText(_describe_links(links))
            self.link_map.display(links)
            self.queues.display(history.queues(), links.vehicles, history.has_whole_tasks)
            self.latency.display(series)
            self.energy.display(series, np.array(overview.energy_budget))
        else:
            self.road.clear()
            self.link_map.display(None)
            for chart in (self.queues, self.latency, self.energy):
                chart.erase()
            self.task_times.display(None)

    def _describe_run(self) -> str:
        status = self.connection.status
        if status is None:
            return f"Waiting for a run in {self.namespace}"
        if status.phase == RunStatus.FINISHED:
            return f"Finished after {status.slot:,} slots"
        if self.connection.silent:
            return f"No word from the scheduler since slot {status.slot:,}"
        if status.phase == RunStatus.STARTING:
            paused = status.controls.paused
            state = "Paused before the first slot: press Resume" if paused else "Starting"
        else:
            state = f"{'Paused' if status.controls.paused else 'Running'} at slot {status.slot:,}"
        if self.connection.lag is not None:
            state += f", {self.connection.lag:.2f} s behind the simulator"
        if "mobility" in status.waiting_for:  # and so do the others that are named
            state += ", waiting for positions"
        elif status.waiting_for:
            state += f", waiting for {names_text(status.waiting_for)}"
        return state


def _absolute(namespace: str) -> str:
    return absolute_name(Scenario(namespace=namespace.strip()).namespace)


def _describe_links(links: Links) -> str:
    lately = f"in the last {time_text(links.seconds)} of simulated time"
    if not (in_use := int(np.count_nonzero(links.rates))):
        return f"Nothing was sent {lately}: each car computes its own tasks."
    has_servers = links.vehicles < len(links.rates)
    where = "by another car or a roadside server" if has_servers else "elsewhere"
    text = (
        f"Cars pass tasks on by radio, to have them computed {where}: "
        f"{rate_text(links.rates.sum())} on {in_use} link{'s' * (in_use > 1)} {lately}. "
        "Arrows show the busiest links, in the sender's colour."
    )
    if links.blocked is not None and links.blocked.any():
        text += " Dashed: weakened, but not cut, by a vehicle in the way."
    return text


def _row(*stretched: tuple[QtWidgets.QWidget, int]) -> QtWidgets.QHBoxLayout:
    row = QtWidgets.QHBoxLayout()
    for widget, stretch in stretched:
        row.addWidget(widget, stretch)
    return row
