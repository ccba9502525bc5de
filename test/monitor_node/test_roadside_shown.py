"""What the monitor tells other tools of servers, budgets and whole tasks."""

import pandas as pd
import pytest
from rosbags.highlevel import AnyReader

from monitor_node.server_frames import server_frames
from platoon import load_scenario


def test_the_bag_holds_pieces_servers_budgets_and_stages(up, tmp_path):
    settings = {"scenario": "roadside", "slots": 300, "real_time_factor": 0.1, "composed": True}
    summary, bag = up(output=tmp_path / "run", record=True, **settings).wait(), {}
    with AnyReader([tmp_path / "run/bag"]) as reader:
        for connection, _, data in reader.messages():
            message = reader.deserialize(data, connection.msgtype)
            bag.setdefault(connection.topic, []).append(message)

    assert len(bag["/record"]) == len(bag["/record_with_pieces"]) == 300
    tables = [record.pieces for record in bag["/record_with_pieces"]]
    home = sum(table.bits[table.stage == table.HOME].sum() for table in tables)
    assert home == summary["computed_bits"] > 0

    last, tasks = bag["/overview"][-1], pd.read_csv(tmp_path / "run/tasks.csv")
    assert (last.slot, last.servers, last.energy_budget[1]) == (299, 3, pytest.approx(0.15e-3))
    assert last.computing == pytest.approx(tasks.computing.mean())
    assert last.deadline_miss_rate == summary["deadline_miss_rate"]

    cars, _, _, mast, name, *_ = bag["/markers"][-1].markers
    assert (len(cars.points), mast.pose.position.x, name.text) == (6, 100, "server_0")

    report = {s.name: {v.key: v.value for v in s.values} for s in bag["/diagnostics"][-1].status}
    energy = report["platoon: energy budget"]
    assert float(energy["budget_joules"]) == last.energy_budget[int(energy["vehicle"])]
    assert float(report["platoon: tasks"]["mean_computing_seconds"]) > 0


def test_each_server_has_a_frame_where_it_stands():
    frames = server_frames(load_scenario(server_x=[5, 70], server_y=-3))
    places = {
        f.child_frame_id: (f.transform.translation.x, f.transform.translation.y) for f in frames
    }
    assert places == {"server_0": (5, -3), "server_1": (70, -3)}
