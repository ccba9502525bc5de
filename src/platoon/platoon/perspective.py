"""Fills in the rqt perspective for one run.

The layout is in `platoon.perspective`. To change it, arrange rqt and export over that file.
"""

import json
from importlib.resources import files

from platoon_core.settings.names import absolute_name


def make_perspective(namespace: str, vehicles: int) -> str:
    """The text of a perspective whose view and stock plots show the run in `namespace`."""
    perspective = json.loads((files("platoon") / "platoon.perspective").read_text("utf-8"))
    plugins = perspective["groups"]["pluginmanager"]["groups"]

    def put(plugin: str, key: str, value: object) -> None:
        settings = plugins[f"plugin__{plugin}"]["groups"]["plugin"]["keys"]
        settings[key] = {"type": "repr", "repr": repr(value)}

    topic = telemetry_topic(namespace)
    # rqt_plot subscribes anew for each curve, so only the leader and the last vehicle get one.
    queues = ["max_queue_bits", *(f"queue_bits[{k}]" for k in sorted({0, vehicles - 1}))]
    put("rqt_platoon__Platoon__1", "namespace", absolute_name(namespace))
    put("rqt_plot__Plot__1", "topics", [f"{topic}/{field}" for field in queues])
    put("rqt_plot__Plot__2", "topics", [f"{topic}/latency", f"{topic}/solve_time"])
    return json.dumps(perspective)


def telemetry_topic(namespace: str) -> str:
    return absolute_name(namespace, "telemetry")
