"""The installed examples: ordinary ROS nodes to offload, and what starts them."""
