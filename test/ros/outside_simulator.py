"""Stands where Gazebo would: publishes three cars' odometry and /clock, and knows nothing else.

It reads `pause`, `resume` and `rewind` from standard input. The cars keep 30 m apart.
"""

import select
import sys

import rclpy
from nav_msgs.msg import Odometry
from rclpy.qos import qos_profile_sensor_data
from rclpy.time import Time
from rosgraph_msgs.msg import Clock

rclpy.init()
node = rclpy.create_node("simulator")
clock = node.create_publisher(Clock, "/clock", qos_profile_sensor_data)
cars = [
    node.create_publisher(Odometry, f"/car{n}/odom", qos_profile_sensor_data) for n in (1, 2, 3)
]
orders = sys.stdin.buffer.raw  # unbuffered, or select would miss an order that came with another
now, paused = 100.0, False
while True:
    if select.select([orders], [], [], 0.02)[0]:
        order = orders.readline().decode().strip()
        if not order:
            break
        paused = order == "pause"
        now = 1.0 if order == "rewind" else now
    now += 0 if paused else 0.01
    stamp = Time(seconds=now).to_msg()
    clock.publish(Clock(clock=stamp))
    for rank, car in enumerate(cars):
        odometry = Odometry()
        odometry.header.stamp = stamp
        odometry.pose.pose.position.x = 20 * now - 30 * rank
        car.publish(odometry)
