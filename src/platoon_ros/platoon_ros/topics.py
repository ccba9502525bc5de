"""Our topics' names, all relative to the run's namespace, and their qualities of service."""

from rclpy.qos import QoSProfile, ReliabilityPolicy

ESTIMATE, COMMAND, OUTCOME = "estimate", "command", "outcome"
MOTION, MOTION_REQUEST = "motion", "motion_request"
RECORD, RECORD_REQUEST = "record", "record_request"
STATUS, HEARTBEAT, CLOCK = "status", "heartbeat", "clock"
TELEMETRY, TASK_DONE, DIAGNOSTICS, MARKERS = "telemetry", "task_done", "diagnostics", "markers"
STATE, TASK, ODOMETRY = "state", "task", "odom"  # one for each vehicle

# How far the run may get ahead of a live monitor. The channel keeps that many records.
RECORD_WINDOW = 256

# We publish reliably, so that any tool can subscribe. Our own nodes subscribe with best effort and
# ask again for what they miss: DDS can neither repair a loss in time nor replay to a new process.
PUBLISHED = QoSProfile(depth=10)
HEARD = QoSProfile(depth=10, reliability=ReliabilityPolicy.BEST_EFFORT)
HEARD_IN_BULK = QoSProfile(depth=RECORD_WINDOW, reliability=ReliabilityPolicy.BEST_EFFORT)
EVERY_ONE = QoSProfile(depth=1000)  # for tasks, which nobody sends twice


def vehicle_name(index: int) -> str:
    return f"vehicle_{index}"


def of_vehicle(index: int, topic: str) -> str:
    return f"{vehicle_name(index)}/{topic}"
