"""Settings in YAML: scenario files, and ROS parameter files."""
