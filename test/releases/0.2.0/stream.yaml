format_version: 1
stream:
  detect:
    inputs:
      - image:sensor_msgs/msg/Image
      - camera_info:sensor_msgs/msg/CameraInfo
    outputs: [detections:geometry_msgs/msg/PoseArray]
    cycles: 2e7
    rate: 10 Hz
vehicles: 3
slots: 250
