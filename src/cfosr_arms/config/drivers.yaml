# An example of platform.launch.py's params_file, for the arms of the line `plant`.
# Each arm's controllers are in a namespace of its name. An arm that is left out keeps the defaults.

# The shipped gantry, as gantry.launch.py starts it.
/**/gangue_1_driver:
  ros__parameters:
    back_end: trajectory_action
    gripper: parallel_gripper_command
    finger_open: 0.2  # The joint `finger` at the line file's gripper.opening
    finger_stalls: false  # Only for mock_components, whose fingers meet no object

# Another gantry, with its own joint names and zero.
/**/gangue_2_driver:
  ros__parameters:
    back_end: trajectory_action
    controller: joint_trajectory_controller
    joints: [along, across, down, wrist]
    home_joints: [0.8, 1.1, 0.4, 0.0]
    tracking_lag: 0.03
    gripper: gripper_command
    finger_open: 0.3
    finger_effort: 400.0

# A six-axis arm with a move_group, and a suction cup behind a SetBool service.
# Its entry in the line file needs a margin and no `gripper`, and the line a longer command_latency.
/**/sundry_1_driver:
  ros__parameters:
    back_end: moveit
    group: manipulator
    joints: [joint_1, joint_2, joint_3, joint_4, joint_5, joint_6]
    tool_link: cup
    tool_orientation: [1.0, 0.0, 0.0, 0.0]  # Its z axis points down
    grip_height: 0.01
    gripper_server: vacuum/switch
