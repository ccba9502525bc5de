# The leader has the camera, and a processor that needs 240 ms for a frame.
format_version: 1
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
energy_budget: 1 J  # so that no processor is held back
arrival_rate: 0
slots: 9000
composed: true

# The radio of scenario:=highway.
channel: highway
max_power: 23 dBm
antenna_gain: 3 dB
noise_figure: 9 dB
link_efficiency: 0.6
max_spectral_efficiency: 4.4
half_duplex: true
max_receivers: 2
