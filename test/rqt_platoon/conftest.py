import sys

import pytest

pytest.importorskip("rclpy")


@pytest.fixture(autouse=True)
def _offscreen(monkeypatch, domain):
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    monkeypatch.setenv("ROS_DOMAIN_ID", str(domain))


@pytest.fixture
def view(monkeypatch):
    from rclpy.context import Context

    from rqt_platoon.widget import PlatoonWidget

    errors = []
    monkeypatch.setattr(sys, "excepthook", lambda _, error, __: errors.append(error))  # Qt aborts
    pytest.importorskip("pyqtgraph").mkQApp()
    context = Context()
    context.init(args=[], initialize_logging=False)
    widget = PlatoonWidget(context, "/")
    widget.resize(1200, 780)
    widget.show()
    yield widget
    widget.shut_down()
    widget.close()
    context.try_shutdown()
    assert not errors
