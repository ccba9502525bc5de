"""The adapter for programs that are ROS services."""
