"""The settings that put the detector in each of three places. The launch file reads this too."""

PLACES = {
    "leader": {"placement": "local"},
    "neighbour": {"placement": "thrifty"},
    "server": {
        "placement": "server",
        "server_x": "85",
        "server_y": "8.5",
        "server_frequency": "8e9",
    },
}
