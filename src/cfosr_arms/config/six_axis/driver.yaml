# The arm's driver. `ros2 param describe` explains every parameter.
/**:
  ros__parameters:
    back_end: moveit
    group: arm
    joints: [joint_1, joint_2, joint_3, joint_4, joint_5, joint_6]
    tool_link: tool
    tool_orientation: [1.0, 0.0, 0.0, 0.0]  # At yaw 0 the tool's z axis points down, and x downstream
    grip_height: 0.0  # Of tool_link above the belt, when the fingertips are at the belt
    max_joint_speed: 6.0
    belt_in_scene: true
    gripper: parallel_gripper_command
    finger_open: 0.2  # The joint `finger` at the line file's gripper.opening
