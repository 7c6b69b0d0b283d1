rosbag2_bagfile_information:
  compression_format: ''
  compression_mode: ''
  custom_data: null
  duration:
    nanoseconds: 54650000000
  files:
  - duration:
      nanoseconds: 54650000000
    message_count: 4376
    path: synthetic_0.mcap
    starting_time:
      nanoseconds_since_epoch: 3400000000
  message_count: 4376
  relative_file_paths:
  - synthetic_0.mcap
  ros_distro: rosbags
  starting_time:
    nanoseconds_since_epoch: 3400000000
  storage_identifier: mcap
  topics_with_message_count:
  - message_count: 1094
    topic_metadata:
      name: /belt_1/belt
      offered_qos_profiles: "- avoid_ros_namespace_conventions: false\n  deadline:
        {nsec: 0, sec: 0}\n  depth: 100\n  durability: 2\n  history: 1\n  lifespan:
        {nsec: 0, sec: 0}\n  liveliness: 1\n  liveliness_lease_duration: {nsec: 0,
        sec: 0}\n  reliability: 1"
      serialization_format: cdr
      type: cfosr_interfaces/msg/BeltState
      type_description_hash: 
        RIHS01_cc8a9176a3a6b3681087811263a458a9e68d84872596cd8b952d6cc6f31bbafe
  - message_count: 1094
    topic_metadata:
      name: /belt_1/objects
      offered_qos_profiles: "- avoid_ros_namespace_conventions: false\n  deadline:
        {nsec: 0, sec: 0}\n  depth: 100\n  durability: 2\n  history: 1\n  lifespan:
        {nsec: 0, sec: 0}\n  liveliness: 1\n  liveliness_lease_duration: {nsec: 0,
        sec: 0}\n  reliability: 1"
      serialization_format: cdr
      type: cfosr_interfaces/msg/ForeignObjectArray
      type_description_hash: 
        RIHS01_0e336e89396dc8547d2281d98e2164b0cc956e4cd352c8f27e0e0122d77e5f4c
  - message_count: 1094
    topic_metadata:
      name: /belt_1/robot_states
      offered_qos_profiles: "- avoid_ros_namespace_conventions: false\n  deadline:
        {nsec: 0, sec: 0}\n  depth: 100\n  durability: 2\n  history: 1\n  lifespan:
        {nsec: 0, sec: 0}\n  liveliness: 1\n  liveliness_lease_duration: {nsec: 0,
        sec: 0}\n  reliability: 1"
      serialization_format: cdr
      type: cfosr_interfaces/msg/RobotStateArray
      type_description_hash: 
        RIHS01_9de895f29af4eab02b63821401630991903664d388900c22fa42b7ebf702037f
  - message_count: 1094
    topic_metadata:
      name: /belt_1/assignments
      offered_qos_profiles: "- avoid_ros_namespace_conventions: false\n  deadline:
        {nsec: 0, sec: 0}\n  depth: 100\n  durability: 2\n  history: 1\n  lifespan:
        {nsec: 0, sec: 0}\n  liveliness: 1\n  liveliness_lease_duration: {nsec: 0,
        sec: 0}\n  reliability: 1"
      serialization_format: cdr
      type: cfosr_interfaces/msg/AssignmentArray
      type_description_hash: 
        RIHS01_7e6182757e322eab7b079d18f05ac83f356b3cb45aa7effb389b732107c2b046
  - message_count: 0
    topic_metadata:
      name: /belt_1/alerts
      offered_qos_profiles: "- avoid_ros_namespace_conventions: false\n  deadline:
        {nsec: 0, sec: 0}\n  depth: 20\n  durability: 1\n  history: 1\n  lifespan:
        {nsec: 0, sec: 0}\n  liveliness: 1\n  liveliness_lease_duration: {nsec: 0,
        sec: 0}\n  reliability: 1"
      serialization_format: cdr
      type: cfosr_interfaces/msg/SundryAlert
      type_description_hash: 
        RIHS01_41681695b83b35ca77de59584cb5b08ec6e5af91a093425d91eac9fbd1a47b25
  version: 8
