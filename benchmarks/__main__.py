"""./run benchmark [PART ...]: measures side by side, and prints each figure against its target."""

import importlib
import operator
import os
import sys
from pathlib import Path

PARTS = (
    "solvers",
    "link_choice",
    "residual",
    "engine",
    "against_release",
    "layouts",
    "services",
    "streams",
    "gazebo",
    "readers",
    "endurance",
)
TARGETS = {
    "K=8: conic / fast, medians": (">=", 20),
    "K=8: conic's median / fast's 99th percentile": (">=", 8),
    "reference slots: conic / fast, medians": (">=", 20),
    "reference slots: sca / fast, medians": (">=", 1000),
    "K=32: conic / fast, medians": (">=", 10),
    "fast: K=32 / K=8, medians": ("<=", 20),
    **{
        f"highway, {variant}: % above the best links, {statistic}": ("<=", most)
        for variant in ("noma", "oma", "priced")
        for statistic, most in (("median", 1), ("p95", 5))
    },
    "simulate: time with / without finding the levels": ("<=", 2),
    "simulate: slots a second, fast / conic": (">=", 12),
    "simulate: slots a second, highway / default": (">=", 0.25),
    "simulate: slots a second, roadside / default": (">=", 0.25),
    "roadside: peak memory, 100,000 / 10,000 slots": ("<=", 1.02),
    "roadside, overloaded: peak memory, 100,000 / 10,000 slots": ("<=", 1.02),
    "simulate: peak MB at 100,000 slots": ("<=", 400),
    "simulate: peak memory, 100,000 / 10,000 slots": ("<=", 1.02),
    "simulate: fallbacks in 10,000 slots": ("<", 1),
    **{
        f"{case}: speed / the release's": (">=", least)
        for case, least in (
            ("simulate, default", 1.5),
            ("simulate, highway", 2),
            ("simulate, highway, 32 vehicles", 3),
            ("simulate, roadside", 2),
            ("simulate, roadside, overloaded", 5),
            ("simulate, whole tasks at home", 2.5),
            ("composed, default", 1),
            ("composed, roadside", 1),
        )
    },
    "simulate, default: has the release's digest": (">=", 1),
    "separate: platoon / empty loop": (">=", 0.5),
    "composed: platoon / simulate": (">=", 0.333),
    "separate: with the view / without": (">=", 0.7),
    "composed: with the view / without": (">=", 0.7),
    "vehicle process, MB": ("<=", 120),
    **{
        f"{layout}{figure}": ("<=", most)
        for layout in ("composed", "separate")
        for figure, most in (
            (", 1 MB request: beyond its slots / direct", 4),
            (", 1 MB response: beyond its slots / direct", 4),
            (": memory's growth over 10,000 calls", 1.02),
            (", 1080p stream: added / direct hop", 1.5),
            (": memory's growth over 10,000 frames", 1.02),
        )
    },
    **{
        f"{kind} trace: time for ten times the size": ("<=", 11) for kind in ("wide", "long", "fcd")
    },
    "task list: peak memory, 400,000 rows / the 14 used": ("<=", 1.2),
    "simulate with Gazebo / both alone": ("<=", 1.1),
    "starts that finished, of 20": (">=", 20),
    "clean Ctrl-Cs, of 20": (">=", 20),
    "32 vehicle processes give simulate's digest": (">=", 1),
    "largest growth of a node's memory, slot 20,000 to 200,000": ("<=", 1.02),
}
_COMPARE = {">=": operator.ge, "<=": operator.le, "<": operator.lt}


def main(parts: list[str]) -> int:
    if set(parts) - set(PARTS):
        sys.exit(f"the parts are {', '.join(PARTS)}")
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    sys.path.append(str(Path(__file__).parents[1] / "test/support"))  # graphs, slots and search
    missed = 0
    for part in parts or PARTS:
        for name, value in importlib.import_module(part).measure().items():
            verdict = ""
            if name in TARGETS:
                relation, target = TARGETS[name]
                met = _COMPARE[relation](value, target)
                missed += not met
                verdict = f"{relation} {target}: {'met' if met else 'MISSED'}"
            print(f"{name:<62}{value:>10.5g}  {verdict}", flush=True)
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
