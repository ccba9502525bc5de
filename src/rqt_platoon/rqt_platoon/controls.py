"""The row of controls: policy, V, pause or resume, and step."""

from platoon_msgs.msg import Controls
from pyqtgraph.Qt import QtCore, QtWidgets

from platoon_core.policies import policy_names
from platoon_core.scenario import SETTINGS


class ControlBar(QtWidgets.QWidget):
    """Shows what the scheduler has accepted, except in a field that the user is typing in."""

    setting_entered = QtCore.Signal(str, str)  # its name, and the text as typed
    triggered = QtCore.Signal(str)  # pause, resume or step

    def __init__(self) -> None:
        super().__init__()
        self._paused = False

        self.policy = QtWidgets.QComboBox()
        self.policy.setEditable(True)  # for module:Class
        self.policy.setInsertPolicy(QtWidgets.QComboBox.InsertPolicy.NoInsert)
        self.policy.setCompleter(None)
        self.policy.setMinimumContentsLength(12)
        self.policy.addItems(policy_names())
        self.policy.setCurrentIndex(-1)
        self.policy.setToolTip(SETTINGS["policy"].description)
        self.policy.activated.connect(self._enter_policy)
        self.policy.lineEdit().returnPressed.connect(self._enter_unlisted_policy)

        self.weight = QtWidgets.QLineEdit()
        self.weight.setMaximumWidth(100)
        self.weight.setToolTip(f"{SETTINGS['lyapunov_weight'].description} Enter applies it.")
        self.weight.returnPressed.connect(lambda: self._enter("lyapunov_weight", self.weight))

        self.pause = QtWidgets.QPushButton("Pause")
        self.pause.clicked.connect(
            lambda: self.triggered.emit("resume" if self._paused else "pause")
        )
        self.step = QtWidgets.QPushButton("Step")
        self.step.setToolTip("Run one slot of a paused run.")
        self.step.clicked.connect(lambda: self.triggered.emit("step"))

        row = QtWidgets.QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        for caption, field in (("Policy", self.policy), ("V", self.weight)):
            row.addWidget(QtWidgets.QLabel(caption))
            row.addWidget(field)
        row.addWidget(self.pause)
        row.addWidget(self.step)

    def display(self, controls: Controls) -> None:
        self._paused = controls.paused
        self.pause.setText("Resume" if controls.paused else "Pause")
        self.step.setEnabled(controls.paused)
        _show_unless_edited(self.policy.lineEdit(), controls.policy)
        _show_unless_edited(self.weight, f"{controls.lyapunov_weight:g}")

    def _enter_policy(self) -> None:
        self._enter("policy", self.policy.lineEdit())

    def _enter_unlisted_policy(self) -> None:
        if self.policy.findText(self.policy.currentText()) < 0:  # Qt activates a listed one
            self._enter_policy()

    def _enter(self, name: str, field: QtWidgets.QLineEdit) -> None:
        field.setModified(False)
        self.setting_entered.emit(name, field.text().strip())


def _show_unless_edited(field: QtWidgets.QLineEdit, text: str) -> None:
    if field.text() != text and not (field.isModified() and field.hasFocus()):
        field.setText(text)
