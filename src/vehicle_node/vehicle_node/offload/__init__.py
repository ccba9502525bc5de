"""A host's part in offloading the user's own programs.

A call has an `owner`, the vehicle that made it, and a `worker`, the host that computes it. Its
bytes go between them by a `transfer`. The `gateway` holds the three, and knows a user's program
only through an `adapter`. `services/` is the adapter for ROS services. The gateway also holds the
`streams/`, whose bytes never leave their vehicle.
"""
