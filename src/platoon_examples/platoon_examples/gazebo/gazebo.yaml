# The leader has the camera, and a processor that needs 240 ms for a frame.
format_version: 2
scenario: highway
gazebo_world: world.sdf
vehicle_ids: [leader, second, third]
stream:
  detect:
    inputs:
      - image:sensor_msgs/msg/Image
      - camera_info:sensor_msgs/msg/CameraInfo
    outputs: [detections:geometry_msgs/msg/PoseArray]
    cycles: 1.2e8
    rate: 4 Hz
    timeout: 10 s  # also for a frame, which is slow to render without a graphics card
    settle: 0.15 s
max_frequency: [0.5 GHz, 2 GHz, 1 GHz]
slots: 9000
composed: true

