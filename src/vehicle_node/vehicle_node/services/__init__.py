"""Offloads the user's real services. `courier`, `host` and `owner` need no ROS."""
