# An invented line for the six-axis arm. Its jaws, its lift and its payload suit the synthetic flow.
#
#   y = 0.6    =========== belt, towards +x ===========
#   y = 0      ========================================
#              [ sundries ]          [   gangue   ]
#   y = -0.75                 base
format: 1
timing: trapezoid
step: 0.05
command_latency: 0.5
belt: {speed: 0.3, width: 0.6, detect_at: -2.5}
chutes:
- {x: [-0.25, 0.25], y: [-0.55, -0.05], takes: [bag, wire, wood]}
- {x: [0.6, 1.25], y: [-0.6, -0.05], takes: [gangue]}
arms:
- name: arm_1
  type: sundry
  zone: [0.0, 1.0]
  home: [0.9, -0.3]  # Over a chute, for it drops there what it holds after a fault
  payload: 30.0
  lift: 0.32
  grip_time: 0.15
  release_time: 0.15
  gripper: {opening: 0.4, least_opening: 0.04, finger: [0.02, 0.05]}
  overlap_moves: false  # MoveIt's ways start and end at rest
  # These four come from `moveit.launch.py measure:=FILE`. Measure again after any change above,
  # or to the robot.
  max_speed: 2.92
  max_accel: 7.1
  max_turn_rate: 5.2
  margin: 0.06
