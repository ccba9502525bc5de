<?xml version="1.0"?>
<package format="3">
  <name>scheduler_node</name>
  <version>0.2.0</version>
  <description>Solves each slot and publishes the offloading command.</description>
  <maintainer email="maintainers@platoon.example">Platoon maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>platoon_core</exec_depend>
  <exec_depend>platoon_msgs</exec_depend>
  <exec_depend>platoon_ros</exec_depend>
  <exec_depend>rcl_interfaces</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>rosgraph_msgs</exec_depend>
  <exec_depend>std_srvs</exec_depend>
  <test_depend>python3-pytest</test_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
