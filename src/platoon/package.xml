<?xml version="1.0"?>
<package format="3">
  <name>platoon</name>
  <version>0.2.0</version>
  <description>Bringup of the platoon, and the platoon command.</description>
  <maintainer email="maintainers@platoon.example">Platoon maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>ament_index_python</exec_depend>
  <exec_depend>channel_sim_node</exec_depend>
  <exec_depend>launch</exec_depend>
  <exec_depend>launch_ros</exec_depend>
  <exec_depend>mobility_node</exec_depend>
  <exec_depend>monitor_node</exec_depend>
  <exec_depend>platoon_core</exec_depend>
  <exec_depend>platoon_examples</exec_depend>
  <exec_depend>platoon_lab</exec_depend>
  <exec_depend>platoon_ros</exec_depend>
  <exec_depend>python3-venv</exec_depend>
  <exec_depend>python3-yaml</exec_depend>
  <exec_depend>python_qt_binding</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>ros2launch</exec_depend>
  <exec_depend>rqt_gui</exec_depend>
  <exec_depend>rqt_platoon</exec_depend>
  <exec_depend>rqt_plot</exec_depend>
  <exec_depend>scheduler_node</exec_depend>
  <exec_depend>vehicle_node</exec_depend>
  <test_depend>python3-pytest</test_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
