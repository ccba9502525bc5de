rosbag2_bagfile_information:
  compression_format: ''
  compression_mode: ''
  custom_data: null
  duration:
    nanoseconds: 39000000
  files:
  - duration:
      nanoseconds: 39000000
    message_count: 51
    path: bag.mcap
    starting_time:
      nanoseconds_since_epoch: 1000000
  message_count: 51
  relative_file_paths:
  - bag.mcap
  ros_distro: rosbags
  starting_time:
    nanoseconds_since_epoch: 1000000
  storage_identifier: mcap
  topics_with_message_count:
  - message_count: 40
    topic_metadata:
      name: /record
      offered_qos_profiles: []
      serialization_format: cdr
      type: platoon_msgs/msg/SlotRecord
      type_description_hash: 
        RIHS01_b1a7bcb5317167e03250d3450d7d695b07ec7da3fc18678d08a129b71ce0b392
  - message_count: 3
    topic_metadata:
      name: /telemetry
      offered_qos_profiles: []
      serialization_format: cdr
      type: platoon_msgs/msg/Telemetry
      type_description_hash: 
        RIHS01_14fe6718b094ad73f64dc01cec0e8d059f9c15958eead43a59d39787b9c53832
  - message_count: 3
    topic_metadata:
      name: /markers
      offered_qos_profiles: []
      serialization_format: cdr
      type: visualization_msgs/msg/MarkerArray
      type_description_hash: 
        RIHS01_86cb8800b6fb05b5eff1abd7a56f62a5641d3ae9a1c29e78e67e704f1d067dcf
  - message_count: 5
    topic_metadata:
      name: /task_done
      offered_qos_profiles: []
      serialization_format: cdr
      type: platoon_msgs/msg/TaskDone
      type_description_hash: 
        RIHS01_9ff3bfc7bab01a9745006a80998b1e55c76acbcc5420ec3bf26eb21332c2dd15
  version: 9
