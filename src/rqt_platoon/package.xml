<?xml version="1.0"?>
<package format="3">
  <name>rqt_platoon</name>
  <version>0.2.0</version>
  <description>A live view of the platoon, as an rqt plugin.</description>
  <maintainer email="maintainers@platoon.example">Platoon maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>platoon_core</exec_depend>
  <exec_depend>platoon_msgs</exec_depend>
  <exec_depend>platoon_ros</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-pyqtgraph</exec_depend>
  <exec_depend>python_qt_binding</exec_depend>
  <exec_depend>rcl_interfaces</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>rqt_gui</exec_depend>
  <exec_depend>rqt_gui_py</exec_depend>
  <exec_depend>std_srvs</exec_depend>
  <test_depend>python3-pytest</test_depend>

  <export>
    <build_type>ament_python</build_type>
    <rqt_gui plugin="${prefix}/plugin.xml"/>
  </export>
</package>
