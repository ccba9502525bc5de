"""The view as an rqt plugin."""

from typing import Any

from rqt_gui_py.plugin import Plugin

from rqt_platoon.widget import PlatoonWidget


class PlatoonPlugin(Plugin):
    """The live view as an rqt plugin, which remembers its namespace."""

    def __init__(self, context: Any) -> None:
        super().__init__(context)
        self.setObjectName("PlatoonPlugin")
        self._widget = PlatoonWidget(context.node.context, context.node.get_namespace())
        if context.serial_number() > 1:
            self._widget.setWindowTitle(f"Platoon ({context.serial_number()})")
        context.add_widget(self._widget)

    def save_settings(self, plugin_settings: Any, instance_settings: Any) -> None:
        instance_settings.set_value("namespace", self._widget.namespace)

    def restore_settings(self, plugin_settings: Any, instance_settings: Any) -> None:
        self._widget.watch(str(instance_settings.value("namespace", self._widget.namespace)))

    def shutdown_plugin(self) -> None:
        self._widget.shut_down()
