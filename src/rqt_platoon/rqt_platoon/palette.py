"""Colours. A vehicle has the same one on the road and in the charts."""

BACKGROUND = "#ffffff"
INK = "#333333"
ROAD = "#e6e8eb"
SERVER = "#5b6470"
STAGES = ("#bbbbbb", "#e69f00", "#0072b2", "#009e73")  # as in a report

# Tableau 10 without its grey and its faint pink. Longer platoons repeat them.
VEHICLES = ("#4e79a7", "#f28e2b", "#59a14f", "#e15759", "#b07aa1", "#76b7b2", "#9c755f", "#edc948")


def host_colour(host: int, vehicles: int) -> str:
    return VEHICLES[host % len(VEHICLES)] if host < vehicles else SERVER
