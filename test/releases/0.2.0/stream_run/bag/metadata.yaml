rosbag2_bagfile_information:
  compression_format: ''
  compression_mode: ''
  custom_data: null
  duration:
    nanoseconds: 249000000
  files:
  - duration:
      nanoseconds: 249000000
    message_count: 856
    path: bag.mcap
    starting_time:
      nanoseconds_since_epoch: 1000000
  message_count: 856
  relative_file_paths:
  - bag.mcap
  ros_distro: rosbags
  starting_time:
    nanoseconds_since_epoch: 1000000
  storage_identifier: mcap
  topics_with_message_count:
  - message_count: 250
    topic_metadata:
      name: /record
      offered_qos_profiles: ''
      serialization_format: cdr
      type: platoon_msgs/msg/SlotRecord
      type_description_hash: 
        RIHS01_b1a7bcb5317167e03250d3450d7d695b07ec7da3fc18678d08a129b71ce0b392
  - message_count: 250
    topic_metadata:
      name: /record_with_pieces
      offered_qos_profiles: ''
      serialization_format: cdr
      type: platoon_msgs/msg/WithPieces
      type_description_hash: 
        RIHS01_dfa193d2e34901fc2ea62e0e2c6a39a60f3d5320dc4115879912c42723ef0f1b
  - message_count: 5
    topic_metadata:
      name: /vehicle_0/odom
      offered_qos_profiles: ''
      serialization_format: cdr
      type: nav_msgs/msg/Odometry
      type_description_hash: 
        RIHS01_3cc97dc7fb7502f8714462c526d369e35b603cfc34d946e3f2eda2766dfec6e0
  - message_count: 5
    topic_metadata:
      name: /vehicle_1/odom
      offered_qos_profiles: ''
      serialization_format: cdr
      type: nav_msgs/msg/Odometry
      type_description_hash: 
        RIHS01_3cc97dc7fb7502f8714462c526d369e35b603cfc34d946e3f2eda2766dfec6e0
  - message_count: 5
    topic_metadata:
      name: /vehicle_2/odom
      offered_qos_profiles: ''
      serialization_format: cdr
      type: nav_msgs/msg/Odometry
      type_description_hash: 
        RIHS01_3cc97dc7fb7502f8714462c526d369e35b603cfc34d946e3f2eda2766dfec6e0
  - message_count: 83
    topic_metadata:
      name: /overview
      offered_qos_profiles: ''
      serialization_format: cdr
      type: platoon_msgs/msg/Overview
      type_description_hash: 
        RIHS01_d3a9cd45544f2db1f9c869e8c81a7ce259bd56c5d02a746e33a9c671c39879fa
  - message_count: 83
    topic_metadata:
      name: /streams
      offered_qos_profiles: ''
      serialization_format: cdr
      type: platoon_msgs/msg/Streams
      type_description_hash: 
        RIHS01_fc283d4e6c53c6a2ab77de06936c9e2cfb33e53be951c2dd26cfd3eecbbd7035
  - message_count: 83
    topic_metadata:
      name: /telemetry
      offered_qos_profiles: ''
      serialization_format: cdr
      type: platoon_msgs/msg/Telemetry
      type_description_hash: 
        RIHS01_14fe6718b094ad73f64dc01cec0e8d059f9c15958eead43a59d39787b9c53832
  - message_count: 83
    topic_metadata:
      name: /markers
      offered_qos_profiles: ''
      serialization_format: cdr
      type: visualization_msgs/msg/MarkerArray
      type_description_hash: 
        RIHS01_86cb8800b6fb05b5eff1abd7a56f62a5641d3ae9a1c29e78e67e704f1d067dcf
  - message_count: 4
    topic_metadata:
      name: /diagnostics
      offered_qos_profiles: ''
      serialization_format: cdr
      type: diagnostic_msgs/msg/DiagnosticArray
      type_description_hash: 
        RIHS01_5a8a36efb05fb25070fa0fb3810290c0e6cd4862b54a8fb975a1ee8dc55a333e
  - message_count: 5
    topic_metadata:
      name: /task_done
      offered_qos_profiles: ''
      serialization_format: cdr
      type: platoon_msgs/msg/TaskDone
      type_description_hash: 
        RIHS01_9ff3bfc7bab01a9745006a80998b1e55c76acbcc5420ec3bf26eb21332c2dd15
  version: 8
