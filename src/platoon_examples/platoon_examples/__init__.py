"""Ordinary ROS nodes for the examples to offload. None of the nodes knows of Platoon."""
