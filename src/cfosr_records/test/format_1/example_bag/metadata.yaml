rosbag2_bagfile_information:
  compression_format: ''
  compression_mode: ''
  custom_data: null
  duration:
    nanoseconds: 54800000000
  files:
  - duration:
      nanoseconds: 54800000000
    message_count: 4388
    path: synthetic.mcap
    starting_time:
      nanoseconds_since_epoch: 3450000000
  message_count: 4388
  relative_file_paths:
  - synthetic.mcap
  ros_distro: rosbags
  starting_time:
    nanoseconds_since_epoch: 3450000000
  storage_identifier: mcap
  topics_with_message_count:
  - message_count: 1097
    topic_metadata:
      name: /belt_1/belt
      offered_qos_profiles: []
      serialization_format: cdr
      type: cfosr_interfaces/msg/BeltState
      type_description_hash: 
        RIHS01_4cd1fcb8e48104039727dd71c93d09ba3aad71cb8e6df98ee5836398dd167ade
  - message_count: 1097
    topic_metadata:
      name: /belt_1/objects
      offered_qos_profiles: []
      serialization_format: cdr
      type: cfosr_interfaces/msg/ForeignObjectArray
      type_description_hash: 
        RIHS01_1841bd6aee38f0850fc39a9037ec1e5855117202046bb4b4d30579155993e20f
  - message_count: 1097
    topic_metadata:
      name: /belt_1/robot_states
      offered_qos_profiles: []
      serialization_format: cdr
      type: cfosr_interfaces/msg/RobotStateArray
      type_description_hash: 
        RIHS01_610d6e12f9a6451ca17224bcda8f3d6c34a570c10f3d1bd9389f15e8990d08c1
  - message_count: 1097
    topic_metadata:
      name: /belt_1/assignments
      offered_qos_profiles: []
      serialization_format: cdr
      type: cfosr_interfaces/msg/AssignmentArray
      type_description_hash: 
        RIHS01_8f71ec2009eec10ddd85f59c39979a78d68ea7812c0f00cd54e45864cf0bac4a
  version: 9
