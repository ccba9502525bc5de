"""Colours. A vehicle has the same one on the road and in the charts."""

BACKGROUND = "#ffffff"
INK = "#333333"
ROAD = "#e6e8eb"

# Tableau 10 without its grey and its faint pink. Longer platoons repeat them.
VEHICLES = ("#4e79a7", "#f28e2b", "#59a14f", "#e15759", "#b07aa1", "#76b7b2", "#9c755f", "#edc948")


def vehicle_colour(vehicle: int) -> str:
    return VEHICLES[vehicle % len(VEHICLES)]
