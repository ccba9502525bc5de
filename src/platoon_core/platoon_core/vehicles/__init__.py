"""A vehicle's tasks, its queues and its energy."""
