rosbag2_bagfile_information:
  compression_format: ''
  compression_mode: ''
  custom_data: null
  duration:
    nanoseconds: 17000000000
  files:
  - duration:
      nanoseconds: 17000000000
    message_count: 51
    path: bag_db3.db3
    starting_time:
      nanoseconds_since_epoch: 4000000000
  message_count: 51
  relative_file_paths:
  - bag_db3.db3
  ros_distro: rosbags
  starting_time:
    nanoseconds_since_epoch: 4000000000
  storage_identifier: sqlite3
  topics_with_message_count:
  - message_count: 18
    topic_metadata:
      name: /belt
      offered_qos_profiles: ''
      serialization_format: cdr
      type: cfosr_interfaces/msg/BeltState
      type_description_hash: 
        RIHS01_cc8a9176a3a6b3681087811263a458a9e68d84872596cd8b952d6cc6f31bbafe
  - message_count: 18
    topic_metadata:
      name: /robot_states
      offered_qos_profiles: ''
      serialization_format: cdr
      type: cfosr_interfaces/msg/RobotStateArray
      type_description_hash: 
        RIHS01_bfe4d4921a048b26572691077942389869011caab41fbaae30dec408d763bf8f
  - message_count: 9
    topic_metadata:
      name: /objects
      offered_qos_profiles: ''
      serialization_format: cdr
      type: cfosr_interfaces/msg/ForeignObjectArray
      type_description_hash: 
        RIHS01_acab46d0a5997fe34d884daad82ac4fa324ad0c744e74d9122f590c536ad1c6e
  - message_count: 6
    topic_metadata:
      name: /assignments
      offered_qos_profiles: ''
      serialization_format: cdr
      type: cfosr_interfaces/msg/AssignmentArray
      type_description_hash: 
        RIHS01_561c7935ab4f26c547507c70fffd5d3c11084c774cfaaf0d864e00f539eb3fe1
  version: 8
