<?xml version="1.0"?>
<package format="3">
  <name>platoon_examples</name>
  <version>0.2.0</version>
  <description>Ordinary ROS nodes for Platoon's examples to offload.</description>
  <maintainer email="maintainers@platoon.example">Platoon maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>geometry_msgs</exec_depend>
  <exec_depend>launch</exec_depend>
  <exec_depend>launch_ros</exec_depend>
  <exec_depend>nav_msgs</exec_depend>
  <exec_depend>platoon_core</exec_depend>
  <exec_depend>platoon_msgs</exec_depend>
  <exec_depend>platoon_ros</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-opencv</exec_depend>
  <exec_depend>python3-yaml</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>sensor_msgs</exec_depend>
  <exec_depend>std_msgs</exec_depend>
  <test_depend>python3-pytest</test_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
