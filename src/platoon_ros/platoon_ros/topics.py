"""Our topics' names, all relative to the run's namespace. Needs no ROS."""

from platoon_core.settings.names import vehicle_name

ESTIMATE, COMMAND, OUTCOME = "estimate", "command", "outcome"
MOTION, MOTION_REQUEST = "motion", "motion_request"
RECORD, RECORD_REQUEST, RECORD_GONE = "record", "record_request", "record_gone"
STATUS, HEARTBEAT, JOURNAL, CLOCK = "status", "heartbeat", "journal", "clock"
ORIGIN, PROGRESS, TIME_BASE, TF = "origin", "progress", "time_base", "tf"
BLOCKAGE, OVERVIEW = "blockage", "overview"
TELEMETRY, TASK_DONE, DIAGNOSTICS, MARKERS = "telemetry", "task_done", "diagnostics", "markers"
STATE, TASK, ODOMETRY = "state", "task", "odom"  # one for each vehicle
STREAMS, STREAM_COUNTS = "streams", "stream_counts"
UPLINK, DOWNLINK = "uplink", "downlink"  # payloads, from each host to the channel and back

NOTABLE_LAG = 0.5  # seconds behind a simulator, from which we warn
# A DDS node may get a message before it has discovered where to send its answer, which is then
# lost. We have seen that last for a second, on a busy machine.
DISCOVERY_SECONDS = 1.5


def of_vehicle(index: int, topic: str) -> str:
    return f"{vehicle_name(index)}/{topic}"


def with_pieces(topic: str) -> str:
    return f"{topic}_with_pieces"
