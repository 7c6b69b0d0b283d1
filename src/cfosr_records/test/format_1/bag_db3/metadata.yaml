rosbag2_bagfile_information:
  compression_format: ''
  compression_mode: ''
  duration:
    nanoseconds: 20500000000
  files:
  - duration:
      nanoseconds: 20500000000
    message_count: 161
    path: bag_db3.db3
    starting_time:
      nanoseconds_since_epoch: 3500000000
  message_count: 161
  relative_file_paths:
  - bag_db3.db3
  starting_time:
    nanoseconds_since_epoch: 3500000000
  storage_identifier: sqlite3
  topics_with_message_count:
  - message_count: 87
    topic_metadata:
      name: /belt_1/objects
      offered_qos_profiles: ''
      serialization_format: cdr
      type: cfosr_interfaces/msg/ForeignObjectArray
  - message_count: 21
    topic_metadata:
      name: /belt_1/belt
      offered_qos_profiles: ''
      serialization_format: cdr
      type: cfosr_interfaces/msg/BeltState
  - message_count: 21
    topic_metadata:
      name: /belt_1/robot_states
      offered_qos_profiles: ''
      serialization_format: cdr
      type: cfosr_interfaces/msg/RobotStateArray
  - message_count: 32
    topic_metadata:
      name: /belt_1/assignments
      offered_qos_profiles: ''
      serialization_format: cdr
      type: cfosr_interfaces/msg/AssignmentArray
  version: 5
