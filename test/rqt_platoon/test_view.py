"""The live view, offscreen: against a running graph, and on what a graph may send."""

import ast
import importlib.util
import json
import math
import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from platoon_msgs.msg import Command, Overview, Telemetry
from rclpy.context import Context

from graph import PATIENCE, PLATOON, wait_until
from platoon.perspective import make_perspective
from rqt_platoon.history import CHARTED_SAMPLES, History
from rqt_platoon.palette import INK, ROAD, VEHICLES
from rqt_platoon.projection import along_and_across
from topic_nodes import stream

QtTest = pytest.importorskip("PyQt5.QtTest")
Qt = pytest.importorskip("PyQt5.QtCore").Qt
pyqtgraph = pytest.importorskip("pyqtgraph")

BUSY = {"slots": 10**6, "arrival_rate": 30, "composed": True, "real_time_factor": 0.1}


@pytest.fixture(autouse=True)
def _offscreen(monkeypatch, domain):
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    monkeypatch.setenv("ROS_DOMAIN_ID", str(domain))


@pytest.fixture
def view(monkeypatch):
    from rqt_platoon.widget import PlatoonWidget

    errors = []
    monkeypatch.setattr(sys, "excepthook", lambda _, error, __: errors.append(error))  # Qt aborts
    pyqtgraph.mkQApp()
    context = Context()
    context.init(args=[], initialize_logging=False)
    widget = PlatoonWidget(context, "/")
    widget.show()
    yield widget
    widget.shut_down()
    widget.close()
    context.try_shutdown()
    assert not errors


def watch_until(condition, what):
    return wait_until(condition, what, lambda: QtTest.QTest.qWait(20))


def click(button):
    QtTest.QTest.mouseClick(button, Qt.LeftButton)


def enter(field, text):
    field.clear()
    QtTest.QTest.keyClicks(field, text)
    QtTest.QTest.keyClick(field, Qt.Key_Return)


def cars_shown(view):
    """How many of the vehicles' colours the road's picture holds."""
    image = view.road.grab().toImage()
    middle = {image.pixelColor(x, image.height() // 2).name() for x in range(image.width())}
    return len(middle.intersection(VEHICLES))


def blockage_shown(view, hosts):
    """The colour of each cell of the map of links, in the bottom right of the road's picture."""
    image, side = view.road.grab().toImage(), 64
    left, top = image.width() - 8 - side, image.height() - 4 - side
    centres = [round((k + 0.5) * side / hosts) for k in range(hosts)]
    return [[image.pixelColor(left + x, top + y).name() for x in centres] for y in centres]


def telemetry(vehicles, slot=0, **fields):
    by_vehicle = dict.fromkeys(("y", "queue_bits", "mean_energy"), [0.0] * vehicles)
    by_vehicle["x"] = [-30.0 * k for k in range(vehicles)]
    by_vehicle["delivered_bits"] = [0.0] * vehicles**2
    return Telemetry(slot=slot, slots=1, time=(slot + 1) / 1000, **by_vehicle | fields)


def test_the_view_follows_and_steers_a_run_that_starts_later(view, up, probe):
    controls, says = view.controls, lambda text: lambda: view.state.text().startswith(text)
    assert view.state.text() == "Waiting for a run in /"
    assert not controls.isEnabled()
    up(vehicles=3, paused=True, **BUSY)
    commands = probe.collect(Command, "/command")
    watch_until(controls.step.isEnabled, "the controls")
    assert (controls.policy.currentText(), controls.weight.text()) == ("noma", "1e-08")

    click(controls.step)
    watch_until(says("Paused at slot 1"), "one step")
    assert controls.pause.text() == "Resume"
    click(controls.pause)
    watch_until(lambda: view.road.arrows, "offloading")
    assert all(sender != receiver for sender, receiver, _ in view.road.arrows)
    assert cars_shown(view) == 3
    assert max(curve.getData()[1].max() for curve in view.charts.queues.curves[:3]) > 1e5
    assert view.charts.budget.value() == pytest.approx(1e-4)

    QtTest.QTest.keyClick(controls.policy, Qt.Key_Down)
    enter(controls.weight, "2e-7")
    chosen = lambda: {(each.policy, each.lyapunov_weight) for each in commands}  # noqa: E731
    probe.wait_until(lambda: ("oma", 2e-7) in chosen(), "a command under the new settings")

    enter(controls.policy.lineEdit(), "<b>nomma</b>")
    watch_until(lambda: "'<b>nomma</b>' is not one of" in view.refusal.text(), "the refusal")
    assert view.refusal.textFormat() == Qt.PlainText
    enter(controls.weight, "-1")
    watch_until(lambda: "lyapunov_weight: '-1'" in view.refusal.text(), "the refusal")
    watch_until(lambda: controls.policy.currentText() == "oma", "the policy in force")
    assert controls.weight.text() == "2e-07"

    click(controls.pause)
    watch_until(says("Paused"), "the pause")


def test_the_view_shows_which_links_are_blocked(view, up):
    up(scenario="highway", vehicles=4, **BUSY)
    watch_until(lambda: view.road.blocked is not None and view.road.arrows, "the blockage")
    apart = np.abs(np.subtract.outer(range(4), range(4)))
    assert np.array_equal(view.road.blocked, apart > 1)
    expected = np.where(apart > 1, INK, ROAD)
    np.fill_diagonal(expected, VEHICLES[:4])
    assert blockage_shown(view, 4) == expected.tolist()


def test_the_view_turns_to_a_namespace_and_sees_runs_end_and_begin(view, up):
    enter(view.namespace_field, "no such name")
    watch_until(lambda: "not a valid ROS name" in view.refusal.text(), "the refusal")
    enter(view.namespace_field, "convoy")
    for vehicles in (4, 1):
        run = up(vehicles=vehicles, namespace="convoy", paused=True, **BUSY | {"slots": 200})
        watch_until(view.controls.step.isEnabled, "the controls")
        click(view.controls.pause)
        watch_until(lambda n=vehicles: cars_shown(view) == n, f"{vehicles} cars")
        watch_until(lambda: view.state.text() == "Finished after 200 slots", "the end")
        assert not view.controls.isEnabled()
        run.wait()
    assert view.connection.history.series().queue_bits.shape[1] == 1


@pytest.mark.parametrize(
    ("x", "cars", "arrows"),
    [
        ([0.0], 1, []),
        ([math.nan] * 3, 0, []),
        ([30.0, 0.0, math.nan], 2, [(0, 1, 5e6)]),
        ([-30.0 * k for k in range(64)], 8, [(0, 1, 5e6)]),
    ],
)
def test_any_platoon_is_drawn(view, x, cars, arrows):
    delivered = np.zeros((len(x), len(x)))
    delivered[0, 1:2] = 5000
    view.connection.history.add(telemetry(len(x), x=x, delivered_bits=delivered.ravel().tolist()))
    watch_until(view.charts.budget.isVisible, "a frame")
    assert (cars_shown(view), view.road.arrows) == (cars, arrows)


def test_the_view_shows_servers_budgets_and_where_time_went(view, up):
    up(scenario="roadside", slots=10**6, composed=True, real_time_factor=0.1)
    watch_until(lambda: view.task_times.seconds.get("sending"), "an offloaded task")
    assert view.task_times.isVisible()
    assert view.charts.budget.value() == 100
    assert cars_shown(view) == 6
    assert np.diff(view.road.server_distances[1:]) == pytest.approx(500)


def test_far_servers_do_not_shrink_the_platoon(view):
    history, x = view.connection.history, [60.0, 0.0, 30.0, -200.0, 1e3, 2e3, 3e3, 1e6]
    history.set_overview(Overview(servers=6, energy_budget=[1e-4, 0.0]))
    history.add(telemetry(8, x=x, y=[0.0] * 2 + [10.0] * 6, delivered_bits=[1.0] * 64))
    watch_until(view.charts.budget.isVisible, "a frame")
    assert cars_shown(view) == 2
    assert view.road.server_distances.tolist() == [0, -200, 940, 1940, 2940, 999_940]
    places = view.road.place_servers()
    assert sorted(places) == [0, 1, 2, 3, 4]
    assert places[0].x() == view.road.width() / 2


def test_history_is_bounded_and_holds_one_run():
    history = History()
    for slot in range(2 * CHARTED_SAMPLES):
        history.add(telemetry(2, slot))
    history.add(telemetry(2, 10**6, queue_bits=[1.0]))  # malformed
    assert history.series().queue_bits.shape == (CHARTED_SAMPLES, 2)
    assert history.latest.slot == 2 * CHARTED_SAMPLES - 1
    history.add(telemetry(2, slot=0))
    assert history.series().time.tolist() == [0.001]


@pytest.mark.parametrize("heading", [0, 1, math.pi / 2, math.pi, 4])
def test_the_leader_is_on_the_right_whichever_way_the_road_runs(heading):
    places = (500 + np.array([60, np.nan, 25, 0])) * np.exp(1j * heading)
    along, across = along_and_across(places.real, places.imag)
    np.testing.assert_allclose(along, [60, np.nan, 25, 0], atol=1e-9)
    np.testing.assert_allclose(across, [0, np.nan, 0, 0], atol=1e-9)


def test_ctrl_c_closes_platoon_view(probe):
    with subprocess.Popen([*PLATOON, "view"], stderr=subprocess.PIPE, text=True) as window:
        try:
            probe.wait_until(lambda: probe.node.count_subscribers("/telemetry"), "the view")
            window.send_signal(signal.SIGINT)
            assert "Traceback" not in window.communicate(timeout=PATIENCE)[1]
            assert window.returncode == 0
        finally:
            window.kill()


def complaint_of(command, **environment):
    ended = subprocess.run(
        command, env=os.environ | environment, capture_output=True, text=True, timeout=PATIENCE
    )
    assert ended.returncode == 2, ended.stderr
    (line,) = ended.stderr.splitlines()
    return line


def test_a_missing_display_gets_one_line():
    line = complaint_of([*PLATOON, "view"], QT_QPA_PLATFORM="xcb", DISPLAY="")
    assert "missing a display" in line
    assert "ssh -X" in line


def test_a_missing_qt_gets_one_line():
    without_qt = "import runpy, sys; sys.modules['PyQt5'] = None; runpy.run_module('platoon', "
    without_qt += "run_name='__main__')"
    line = complaint_of([sys.executable, "-c", without_qt, "view"])
    assert f"{sys.executable} -m pip install PyQt5 pyqtgraph" in line


def test_a_system_library_that_does_not_load_gets_one_line(tmp_path):
    (tmp_path / "libGL.so.1").touch()  # found before the system's, and of no use
    path = f"{tmp_path}:{os.environ.get('LD_LIBRARY_PATH', '')}"
    line = complaint_of([*PLATOON, "view"], LD_LIBRARY_PATH=path)
    assert "libGL.so.1" in line
    assert "apt install" in line


@pytest.mark.skipif(bool(importlib.util.find_spec("rqt_gui")), reason="rqt is installed")
def test_a_missing_rqt_gets_one_line_before_any_node():
    assert "apt install ros-jazzy-rqt-gui" in complaint_of([*PLATOON, "up", "rqt:=true"])


@pytest.mark.parametrize(("namespace", "topic"), [("/", "/telemetry"), ("a/b", "/a/b/telemetry")])
def test_the_perspective_plots_fields_that_telemetry_has(namespace, topic):
    plugins = json.loads(make_perspective(namespace, 3))["groups"]["pluginmanager"]["groups"]
    plots = [
        plugin["groups"]["plugin"]["keys"] for name, plugin in plugins.items() if "Plot" in name
    ]
    curves = [Path(curve) for plot in plots for curve in ast.literal_eval(plot["topics"]["repr"])]
    assert {str(curve.parent) for curve in curves} == {topic}
    assert "queue_bits[2]" in {curve.name for curve in curves}
    fields = {curve.name.partition("[")[0] for curve in curves}
    assert fields <= Telemetry.get_fields_and_field_types().keys()


def test_a_stream_has_a_row_of_its_counts_latency_and_age(view, up, start_node):
    table = view.stream_table
    assert not table.isVisible()
    start_node("detector", "/vehicle_0/detect", silent_every=5)
    start_node("camera", "/vehicle_0", frames=5)
    settings = {"vehicles": 1, "arrival_rate": 0, "energy_budget": 1, "composed": True}
    up(**settings, **stream(cycles=1.4e8, rate=10), real_time_factor=0.5)

    def row():
        columns = range(table.columnCount()) if table.isVisible() else ()
        return {table.horizontalHeaderItem(k).text(): table.item(0, k).text() for k in columns}

    shown = watch_until(lambda: row().get("answered") == "3" and row(), "the last answer")
    assert [shown[key] for key in ("stream", "skipped", "silent")] == ["detect", "1", "1"]
    assert all(shown[key].endswith(" ms") for key in ("latency", "mean age", "age now"))
