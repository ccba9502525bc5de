"""Colours and short names. A host has the same ones on the road and in the charts."""

BACKGROUND = "#ffffff"
INK = "#333333"
NOTE = "#5f6368"
ROAD = "#e6e8eb"
SERVER = "#5b6470"
BUSY = "#1f4e8c"
OBSTACLE = "#a39683"  # quiet, since most links on a highway have one
STAGES = ("#bbbbbb", "#e69f00", "#0072b2", "#009e73")  # as in a report

# Tableau 10 without its grey and its faint pink. Longer platoons repeat them.
VEHICLES = ("#4e79a7", "#f28e2b", "#59a14f", "#e15759", "#b07aa1", "#76b7b2", "#9c755f", "#edc948")


def host_colour(host: int, vehicles: int) -> str:
    return VEHICLES[host % len(VEHICLES)] if host < vehicles else SERVER


def short_name(host: int, vehicles: int) -> str:
    return str(host) if host < vehicles else f"S{host - vehicles}"
