"""Offloading of programs that take topics and publish topics.

Each vehicle has its own copy of the user's node, so no payload leaves the vehicle. An input waits
in the `intake` for its slot, and is then in `flight`: held until the modelled uplink has delivered
it, given to the node, and its outputs held until the modelled host has returned them. `relay` puts
the two between the ROS topics. Those two need no ROS themselves.
"""
