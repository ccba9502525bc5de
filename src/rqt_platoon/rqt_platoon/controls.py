"""The row of controls: policy, V, pause or resume, and step."""

from platoon_msgs.msg import Controls
from pyqtgraph.Qt import QtCore, QtWidgets

from platoon_core.scheduling.policies import policy_names
from platoon_core.settings.scenario import SETTINGS
from rqt_platoon.panel import plain_label

_POLICIES = {
    "noma": "a car sends to several others at once, on one band",
    "oma": "each radio link has a band of its own",
    "local": "each car computes its own tasks",
    "adaptive": "like noma, but it picks its own risk of losing a transmission",
}
_WEIGHT = "Raising V shortens the queues, and overspends until the energy queues have grown."


class ControlBar(QtWidgets.QWidget):
    """The row of controls: policy, V, pause or resume, and step.

    It shows what the scheduler has accepted, except in a field that the user is typing in.
    """

    setting_entered = QtCore.Signal(str, str)  # its name, and the text as typed
    triggered = QtCore.Signal(str)  # pause, resume or step

    def __init__(self) -> None:
        super().__init__()
        self._paused = False

        self.policy = QtWidgets.QComboBox()
        self.policy.setEditable(True)  # for an installed policy, or the run's first
        self.policy.setInsertPolicy(QtWidgets.QComboBox.InsertPolicy.NoInsert)
        self.policy.setCompleter(None)
        self.policy.setMinimumContentsLength(12)
        self.policy.addItems(policy_names())
        self.policy.setCurrentIndex(-1)
        self.policy.setToolTip(SETTINGS["policy"].description)
        self.policy.activated.connect(self._enter_policy)
        self.policy.lineEdit().returnPressed.connect(self._enter_unlisted_policy)

        self.weight = QtWidgets.QLineEdit()
        self.weight.setFixedWidth(90)
        self.weight.setToolTip(f"{SETTINGS['lyapunov_weight'].description} Enter applies it.")
        self.weight.returnPressed.connect(lambda: self._enter("lyapunov_weight", self.weight))

        self.pause = QtWidgets.QPushButton("Pause")
        self.pause.clicked.connect(
            lambda: self.triggered.emit("resume" if self._paused else "pause")
        )
        self.step = QtWidgets.QPushButton("Step one slot")
        self.step.setToolTip("Run one slot of a paused run.")
        self.step.clicked.connect(lambda: self.triggered.emit("step"))

        self.hint = plain_label()  # for a line of its own, under the row
        self.hint.setText(_WEIGHT)

        row = QtWidgets.QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        for caption, field in (("Policy", self.policy), ("Queue weight V", self.weight)):
            row.addWidget(QtWidgets.QLabel(caption))
            row.addWidget(field)
        row.addSpacing(12)
        row.addWidget(self.pause)
        row.addWidget(self.step)

    def display(self, controls: Controls) -> None:
        self._paused = controls.paused
        self.pause.setText("Resume" if controls.paused else "Pause")
        self.step.setEnabled(controls.paused)
        gloss = _POLICIES.get(controls.policy.lower())
        self.hint.setText(f"{controls.policy}: {gloss}. {_WEIGHT}" if gloss else _WEIGHT)
        if _is_out_of_date(self.policy.lineEdit(), controls.policy):
            self.policy.setCurrentIndex(self.policy.findText(controls.policy))
            self.policy.setEditText(controls.policy)
        if _is_out_of_date(self.weight, weight := f"{controls.lyapunov_weight:g}"):
            self.weight.setText(weight)

    def _enter_policy(self) -> None:
        self._enter("policy", self.policy.lineEdit())

    def _enter_unlisted_policy(self) -> None:
        # Qt activates a listed one itself, and reports each Enter twice.
        unlisted = self.policy.findText(self.policy.currentText()) < 0
        if unlisted and self.policy.lineEdit().isModified():
            self._enter_policy()

    def _enter(self, name: str, field: QtWidgets.QLineEdit) -> None:
        field.setModified(False)
        self.setting_entered.emit(name, field.text().strip())


def _is_out_of_date(field: QtWidgets.QLineEdit, text: str) -> bool:
    being_edited = field.isModified() and field.hasFocus()
    return field.text() != text and not being_edited
