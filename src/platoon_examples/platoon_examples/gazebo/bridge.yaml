# bridge.py reads this file. It is in ros_gz_bridge's format, but is UNTESTED with that:
#   ros2 run ros_gz_bridge parameter_bridge --ros-args -r __ns:=/vehicle_0 -p config_file:=bridge.yaml
- ros_topic_name: image
  gz_topic_name: /leader/image
  ros_type_name: sensor_msgs/msg/Image
  gz_type_name: gz.msgs.Image
  direction: GZ_TO_ROS
- ros_topic_name: camera_info
  gz_topic_name: /leader/camera_info
  ros_type_name: sensor_msgs/msg/CameraInfo
  gz_type_name: gz.msgs.CameraInfo
  direction: GZ_TO_ROS
- ros_topic_name: ground_truth
  gz_topic_name: /model/leader/odometry
  ros_type_name: nav_msgs/msg/Odometry
  gz_type_name: gz.msgs.Odometry
  direction: GZ_TO_ROS
- ros_topic_name: wheel_speed
  gz_topic_name: /wheel_speed
  ros_type_name: std_msgs/msg/Float64
  gz_type_name: gz.msgs.Double
  direction: ROS_TO_GZ
