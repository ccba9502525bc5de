"""The model, its policies and solvers, and the one-process engine. Never imports ROS."""
