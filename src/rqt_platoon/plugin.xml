<library path=".">
  <class name="Platoon" type="rqt_platoon.plugin.PlatoonPlugin" base_class_type="rqt_gui_py::Plugin">
    <description>The platoon on its road, its queues and energy, and the scheduler's controls.</description>
    <qtgui>
      <group>
        <label>Visualization</label>
        <icon type="theme">folder</icon>
        <statustip>Plugins related to visualization.</statustip>
      </group>
      <label>Platoon</label>
      <icon type="theme">network-wireless</icon>
      <statustip>Watch and steer computation offloading in a platoon.</statustip>
    </qtgui>
  </class>
</library>
