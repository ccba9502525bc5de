<?xml version="1.0"?>
<package format="3">
  <name>platoon_lab</name>
  <version>0.2.0</version>
  <description>Sweeps, figures, reports and the Gymnasium environment.</description>
  <maintainer email="maintainers@platoon.example">Platoon maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>platoon_core</exec_depend>
  <exec_depend>python3-jinja2</exec_depend>
  <exec_depend>python3-matplotlib</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-pandas</exec_depend>
  <exec_depend>python3-scipy</exec_depend>
  <test_depend>python3-pytest</test_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
