"""The distance left at standstill, against where the frame was computed."""

from pathlib import Path

from braking.drive import Stop
from braking.world import SIGHT, SPEED
from matplotlib.figure import Figure


def draw(stops: dict[str, Stop], path: Path) -> None:
    figure = Figure(figsize=(8, 2.7), layout="constrained")
    camera, bars = figure.subplots(2, height_ratios=[1, 1.3])
    camera.imshow(next(iter(stops.values())).frame)
    camera.set_axis_off()
    camera.set_title(f"The leader's frame: an obstacle at {SIGHT:g} m, at {3.6 * SPEED:g} km/h")
    drawn = bars.barh(list(stops), [stop.distance_left for stop in stops.values()], color="#0072b2")
    labels = [
        f"{stop.distance_left:.1f} m (answer in {stop.reaction * 1e3:.0f} ms)"
        for stop in stops.values()
    ]
    bars.bar_label(drawn, labels, label_type="center", color="white")
    bars.invert_yaxis()
    bars.set(xlabel="Distance left at standstill (m)", ylabel="Detector on")
    bars.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, dpi=110)
