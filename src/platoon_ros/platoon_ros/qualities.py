"""Our topics' qualities of service."""

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from platoon_core.messages import RECORD_WINDOW

# We publish reliably, so that any tool can subscribe. Our own nodes subscribe with best effort and
# ask again for what they miss: DDS can neither repair a loss in time nor replay to a new process.
PUBLISHED = QoSProfile(depth=10)
HEARD = QoSProfile(depth=10, reliability=ReliabilityPolicy.BEST_EFFORT)
HEARD_IN_BULK = QoSProfile(depth=RECORD_WINDOW, reliability=ReliabilityPolicy.BEST_EFFORT)
LATEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
EVERY_ONE = QoSProfile(depth=1000)  # for tasks, which nobody sends twice
# For the user's nodes. Reliable and latched, these match a subscriber of any kind.
FOR_ANY_NODE = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
FOR_ANY_CONSUMER = QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)
