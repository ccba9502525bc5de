"""What `bringup.launch.py` is made of.

It runs in the Python of `ros2`, which may have nothing but ROS. Only `resolve` needs more, and that
is started as an executable, in the nodes' own Python.
"""
