"""A vehicle's node with an adapter of its own, whose callers publish on a topic.

It is started as `vehicle_node` is, and knows the gateway only by the adapter's interface.
"""

import sys

from std_msgs.msg import String

from platoon_ros.process import run_nodes
from vehicle_node.node import VehicleNode


class Shout:
    """Both the adapter and the program, which answers in capitals and says where it ran."""

    number, name, entry = 1, "shout", "words"

    def __init__(self, node):
        self.program, self._node = self, node

    def accept(self, receive):
        answers = self._node.create_publisher(String, "shouted", 10)

        def respond(response):
            answers.publish(String(data=response.decode()))

        self._node.create_subscription(
            String, self.entry, lambda message: receive(message.data.encode(), respond), 10
        )

    def tick(self):
        pass

    def is_there(self):
        return True

    def is_coming(self):
        return True

    def call(self, request, on_response):
        on_response(request.upper() + f" from {self._node.role}".encode(), 0.0)


if __name__ == "__main__":
    sys.exit(run_nodes(lambda bus: [VehicleNode(bus, lambda node: [Shout(node)])]))
