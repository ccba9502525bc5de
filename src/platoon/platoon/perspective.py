"""Fills in the rqt perspective for one run.

The layout is in `platoon.perspective`. To change it, arrange rqt and export over that file.
"""

import json
from importlib.resources import files

from platoon_core.settings.names import absolute_name
from platoon_ros import topics


def make_perspective(namespace: str) -> str:
    """The text of a perspective whose view and stock plot show the run in `namespace`."""
    perspective = json.loads((files("platoon") / "platoon.perspective").read_text("utf-8"))
    plugins = perspective["groups"]["pluginmanager"]["groups"]

    def put(plugin: str, key: str, value: object) -> None:
        settings = plugins[f"plugin__{plugin}"]["groups"]["plugin"]["keys"]
        settings[key] = {"type": "repr", "repr": repr(value)}

    put("rqt_platoon__Platoon__1", "namespace", absolute_name(namespace))
    put("rqt_plot__Plot__1", "topics", [f"{telemetry_topic(namespace)}/solve_time"])
    return json.dumps(perspective)


def telemetry_topic(namespace: str) -> str:
    return absolute_name(namespace, topics.TELEMETRY)
