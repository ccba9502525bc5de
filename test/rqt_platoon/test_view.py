"""The live view, offscreen: against a running graph, and on what a graph may send."""

import ast
import importlib.util
import itertools
import json
import math
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from platoon_msgs.msg import Command, Overview, Telemetry

from graph import PATIENCE, PLATOON, wait_until
from platoon.perspective import make_perspective
from rqt_platoon.history import CHARTED_SAMPLES, MOST_POINTS, RECENT_SAMPLES, History
from rqt_platoon.palette import BUSY as DARKEST
from rqt_platoon.palette import OBSTACLE, ROAD, VEHICLES
from rqt_platoon.projection import along_and_across
from topic_nodes import stream

QtTest = pytest.importorskip("PyQt5.QtTest")
Qt = pytest.importorskip("PyQt5.QtCore").Qt
QImage = pytest.importorskip("PyQt5.QtGui").QImage
pytest.importorskip("pyqtgraph")

BUSY = {"slots": 10**6, "arrival_rate": 30, "composed": True, "real_time_factor": 0.1}


def watch_until(condition, what):
    return wait_until(condition, what, lambda: QtTest.QTest.qWait(20))


def click(button):
    QtTest.QTest.mouseClick(button, Qt.LeftButton)


def enter(field, text):
    field.clear()
    QtTest.QTest.keyClicks(field, text)
    QtTest.QTest.keyClick(field, Qt.Key_Return)


def picture(widget):
    """In the widget's own pixels, which `grab` scales to the screen's."""
    image = QImage(widget.size(), QImage.Format_RGB32)
    widget.render(image)
    return image


def cars_shown(view):
    """How many of the vehicles' colours the road's picture holds."""
    image, y = picture(view.road), round(view.road.middle)
    middle = {image.pixelColor(x, y).name() for x in range(image.width())}
    return len(middle.intersection(VEHICLES))


def links_shown(view, hosts):
    """The colour in the middle of each cell of the grid of links."""
    image = picture(view.link_map)
    cells = [[view.link_map.cell(row, column) for column in range(hosts)] for row in range(hosts)]
    return np.array([[image.pixelColor(cell.center()).name() for cell in row] for row in cells])


def slow_motion(view):
    """How many times slower than real time the view says that the run is."""
    pattern = r"Slow motion: ([\d.,]+) times slower than real time"
    said = watch_until(lambda: re.search(pattern, view.pace.text()), "the pace")
    return float(said[1].replace(",", ""))


def show(view, *messages):
    for message in messages:
        view.connection.history.add(message)
    watch_until(view.energy.budget.isVisible, "a frame")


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
    assert view.road_panel.note.text().startswith("Paused before the first slot: press Resume")

    click(controls.step)
    watch_until(says("Paused at slot 1"), "one step")
    assert controls.pause.text() == "Resume"
    click(controls.pause)
    watch_until(lambda: view.road.busiest, "offloading")
    assert all(sender != receiver for sender, receiver, _ in view.road.busiest)
    assert cars_shown(view) == 3
    assert max(view.queues.peak.opts["height"]) > 100  # kbit
    assert view.energy.budget.value() == 100
    assert slow_motion(view) >= 10  # as asked, or more on a busy computer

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
    assert controls.hint.text().startswith("oma: each radio link has a band of its own. Raising V")

    click(controls.pause)
    watch_until(says("Paused"), "the pause")


def test_the_view_states_the_pace_that_a_run_has_and_not_one_that_it_cannot_keep(view, up):
    up(vehicles=2, slots=0, slot_duration="10 us", real_time_factor=0.5)  # 50,000 slots a second
    assert slow_motion(view) > 2


def test_a_long_list_of_awaited_nodes_is_cut_short():
    from rqt_platoon.words import names_text

    assert names_text(["channel", "view"]) == "channel, view"
    assert names_text([f"vehicle_{k}" for k in range(8)]).endswith("vehicle_2 and 5 more")


def test_the_view_shows_which_links_are_blocked(view, up):
    up(scenario="highway", vehicles=4, **BUSY)
    watch_until(lambda: view.road.blocked is not None and view.road.busiest, "the blockage")
    apart = np.abs(np.subtract.outer(range(4), range(4)))
    assert np.array_equal(view.road.blocked, apart > 1)
    assert np.array_equal(links_shown(view, 4) == OBSTACLE, apart > 1)
    assert "weakened, but not cut" in view.road_panel.note.text()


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
    assert view.connection.history.series().mean_energy.shape[1] == 1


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
    show(view, telemetry(len(x), x=x, delivered_bits=delivered.ravel().tolist()))
    assert (cars_shown(view), view.road.busiest) == (cars, arrows)


def test_the_view_shows_servers_budgets_and_where_time_went(view, up):
    up(scenario="roadside", slots=10**6, composed=True, real_time_factor=0.1)
    watch_until(lambda: view.task_times.seconds.get("sending"), "an offloaded task")
    assert view.task_times.isVisible()
    assert view.energy.budget.value() == 100
    assert cars_shown(view) == 6
    assert len(view.queues.now.opts["height"]) == 6  # a whole task is in no server's queue
    assert np.diff(view.road.server_distances[1:]) == pytest.approx(500)


def test_far_servers_do_not_shrink_the_platoon(view):
    x = [60.0, 0.0, 30.0, -200.0, 1e3, 2e3, 3e3, 1e6]
    view.connection.history.set_overview(Overview(servers=6, energy_budget=[1e-4, 0.0]))
    show(view, telemetry(8, x=x, y=[0.0] * 2 + [10.0] * 6))
    assert cars_shown(view) == 2
    assert view.road.server_distances.tolist() == [0, -200, 940, 1940, 2940, 999_940]
    places = view.road.place_servers()
    assert sorted(places) == [0, 1, 2]  # beside the platoon, and the nearest each way
    assert places[0].x() == view.road.width() / 2


def test_results_come_from_the_sign_of_the_server_that_sent_them(view):
    from rqt_platoon.servers import WIDTH

    delivered, blocked = np.zeros((5, 5)), np.zeros((5, 5), bool)
    delivered[1, 3], delivered[3, 1], blocked[3, 1] = 9000, 900, True
    history = view.connection.history
    history.set_overview(Overview(servers=3, energy_budget=[1e-4] * 2, computing=0.01))
    history.set_blocked(blocked.ravel().tolist())
    fields = {"x": [0.0, -30.0, 100.0, 600.0, 1100.0], "queue_bits": [0.0, 9e3, 0.0, 0.0, 0.0]}
    show(view, telemetry(5, delivered_bits=delivered.ravel().tolist(), **fields))
    signs = view.road.place_servers()
    assert sorted(signs) == [0, 1]
    assert signs[1].x() - signs[0].x() >= WIDTH
    (task, _), (result, _) = view.road.route_arrows()
    assert (task.text, result.text) == ("9 Mbit/s", "results, 900 kbit/s")
    assert (task.pen.style(), result.pen.style()) == (Qt.SolidLine, Qt.DashLine)
    assert all(abs(end.x() - signs[1].x()) < WIDTH / 2 for end in (task.tip, result.start))


@pytest.mark.parametrize(("vehicles", "label"), [(8, "3 Mbit/s"), (24, "1 to 5: 3 Mbit/s")])
def test_the_busiest_arrows_keep_apart_and_the_grid_has_all_links(view, vehicles, label):
    delivered = np.random.default_rng(1).uniform(1e3, 2e3, (vehicles, vehicles))
    delivered[1, 5], delivered[5, 1] = 3e3, 0
    np.fill_diagonal(delivered, 0)
    show(view, telemetry(vehicles, delivered_bits=delivered.ravel().tolist()))
    routed = view.road.route_arrows()
    assert 4 <= len(routed) <= 7
    assert routed[0][0].text == label
    assert all(0 < y < view.road.middle for _, y in routed)
    for (one, y), (other, its_y) in itertools.combinations(routed, 2):
        assert y != its_y or max(one.extent[0], other.extent[0]) >= min(
            one.extent[1], other.extent[1]
        )
    grid = links_shown(view, vehicles)
    assert (grid[1, 5], grid[5, 1]) == (DARKEST, ROAD)
    assert f"on {vehicles * (vehicles - 1) - 1} links" in view.road_panel.note.text()


@pytest.mark.parametrize(
    ("budgets", "drawn", "note"),
    [
        ([1e-4, 4e-4], [130, 50], "car 0 is highest, at 130.0%. The budget is a long-run mean"),
        ([1e-3, 4e-4], [13, 50], "car 1 is highest, at 50.0%. All are within their budgets"),
        ([0.0, 0.0], [130, 200], "Their budget is zero"),
    ],
)
def test_energy_is_drawn_against_each_budget_and_an_excess_is_explained(view, budgets, drawn, note):
    view.connection.history.set_overview(Overview(energy_budget=budgets))
    show(view, telemetry(2, mean_energy=[1.3e-4, 2e-4]))
    assert [curve.getData()[1][-1] for curve in view.energy.curves[:2]] == pytest.approx(drawn)
    assert note in view.energy.note.text()


def test_without_a_budget_energy_is_drawn_in_joules(view):
    view.connection.history.set_overview(Overview(energy_budget=[math.inf] * 2))
    view.connection.history.add(telemetry(2, mean_energy=[1.3e-4, 2e-4]))
    watch_until(lambda: "No budget" in view.energy.note.text(), "a frame")
    assert [each.getData()[1][-1] for each in view.energy.curves[:2]] == pytest.approx([130, 200])
    assert "µJ" in view.energy.title.text()
    assert not view.energy.budget.isVisible()


def test_a_truck_is_drawn_longer_than_a_car(view, up):
    up(**BUSY, scenario="highway", vehicles=3, trucks=1)
    watch_until(lambda: view.connection.trucks and cars_shown(view) == 3, "the platoon")

    def length(vehicle):
        image, y = picture(view.road), round(view.road.middle) + 8  # below the label
        return sum(image.pixelColor(x, y).name() == VEHICLES[vehicle] for x in range(image.width()))

    watch_until(lambda: length(1) > 1.5 * length(0) > 0, "the truck")


def test_the_charts_show_queues_now_and_of_late_and_lose_no_slow_task(view):
    queues = {0: [9e6, 0.0], 150: [6e5, 1e3], 199: [2e4, 5e4]}
    messages = (
        telemetry(2, slot, queue_bits=queues.get(slot, [0.0] * 2), latency=0.005 + (slot == 77))
        for slot in range(200)
    )
    show(view, *messages)
    assert view.queues.now.opts["height"].tolist() == [20, 50]
    assert view.queues.peak.opts["height"].tolist() == [600, 50]
    assert f"the last {RECENT_SAMPLES} ms" in view.queues.note.text()
    time, milliseconds = view.latency.curve.getData()
    assert (time[0], time[-1]) == pytest.approx((0, 0.2))
    assert time[milliseconds > 1000] == pytest.approx([0.076, 0.08])


def test_history_is_bounded_and_holds_one_run():
    history = History()
    for slot in range(2 * CHARTED_SAMPLES):
        history.add(telemetry(2, slot))
    history.add(telemetry(2, 10**6, queue_bits=[1.0]))  # malformed
    history.add(telemetry(2, 10**6, latency=math.nan))
    assert history.series().mean_energy.shape == (MOST_POINTS, 2)
    assert history.series().start == pytest.approx(CHARTED_SAMPLES / 1000)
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
    plugins = json.loads(make_perspective(namespace))["groups"]["pluginmanager"]["groups"]
    plots = [
        plugin["groups"]["plugin"]["keys"] for name, plugin in plugins.items() if "Plot" in name
    ]
    curves = [Path(curve) for plot in plots for curve in ast.literal_eval(plot["topics"]["repr"])]
    assert {str(curve.parent) for curve in curves} == {topic}
    fields = {curve.name for curve in curves}
    assert fields == {"solve_time"}  # which the view does not draw
    assert fields <= Telemetry.get_fields_and_field_types().keys()


def test_a_stream_has_a_row_of_its_counts_latency_and_age(view, up, start_node):
    table = view.stream_table.table
    assert not table.isVisible()
    start_node("detector", "/vehicle_0/detect", silent_every=5)
    start_node("camera", "/vehicle_0", frames=5)
    settings = {"vehicles": 1, "arrival_rate": 0, "energy_budget": 1, "composed": True}
    up(**settings, **stream(cycles=1.4e8, rate=10), real_time_factor=0.5)

    def row():
        columns = range(table.columnCount()) if table.isVisible() else ()
        headings = [table.horizontalHeaderItem(k).text().splitlines()[0] for k in columns]
        return {heading: table.item(0, k).text() for k, heading in enumerate(headings)}

    shown = watch_until(lambda: row().get("answered") == "3" and row(), "the last answer")
    assert [shown[key] for key in ("stream", "skipped", "silent")] == ["detect", "1", "1"]
    assert all(shown[key].endswith(" ms") for key in ("latency", "mean age", "age now"))
