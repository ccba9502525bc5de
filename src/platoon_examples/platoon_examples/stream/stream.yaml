# The last vehicle has the camera, and a processor that needs 200 ms for a frame.
format_version: 2
stream:
  detect:
    inputs:
      - image:sensor_msgs/msg/Image
      - camera_info:sensor_msgs/msg/CameraInfo
    outputs: [detections:geometry_msgs/msg/PoseArray]
    cycles: 1e8
    rate: 10 Hz
vehicles: 3
max_frequency: [2 GHz, 2 GHz, 0.5 GHz]
slots: 10000
real_time_factor: 1
composed: true
