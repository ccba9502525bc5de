"""The view in a window of its own, for machines without rqt."""

import importlib
import signal

from platoon_core.support.extras import qt_binding, require
from rqt_platoon.display import check_display


def main(namespace: str) -> int:
    """Show the run in `namespace` until the window is closed, or Ctrl-C."""
    try:
        require("view")
        check_display(qt_binding())
        return _show(namespace)
    except KeyboardInterrupt:
        return 0


def _show(namespace: str) -> int:
    # Imported only once they are known to load. pyqtgraph takes the Qt that is already there.
    widgets = importlib.import_module(f"{qt_binding()}.QtWidgets")
    from rclpy.context import Context

    from platoon_ros.loopback import sending_on_loopback
    from rqt_platoon.widget import PlatoonWidget

    application = widgets.QApplication(["platoon"])
    interruptions: list[int] = []

    def leave(number: int, _frame: object) -> None:
        interruptions.append(number)
        application.quit()

    # Python runs these handlers at the widget's next tick.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, leave)

    context = Context()
    context.init(args=[])
    with sending_on_loopback():
        widget = PlatoonWidget(context, namespace)
    widget.resize(1200, 780)
    widget.show()
    try:
        return 0 if interruptions else application.exec()  # quit() before exec() does nothing
    finally:
        widget.shut_down()
        context.try_shutdown()
