# An invented line for the shipped gantry, whose joints and jaws follow this file.
# Its jaws, its lift and its payload suit the synthetic flow.
format: 1
timing: trapezoid
step: 0.05
command_latency: 0.5
belt: {speed: 0.5, width: 0.8, detect_at: -3.0}
chutes:
- {x: [-0.3, 2.3], y: [-0.65, -0.05], takes: [gangue]}
- {x: [0.6, 1.4], y: [0.85, 1.35], takes: [bag, wire, wood]}
arms:
- name: gantry_1
  type: sundry
  zone: [0.0, 2.0]
  home: [0.3, -0.35]
  max_speed: 2.0
  max_accel: 6.0
  axes: {z: {max_speed: 1.2}}
  moving_mass: 100.0
  max_turn_rate: 6.0
  payload: 30.0
  lift: 0.32
  grip_time: 0.15
  release_time: 0.15
  gripper: {opening: 0.4, least_opening: 0.04, finger: [0.02, 0.06]}
  overlap_moves: false  # MoveIt's ways start and end at rest
  margin: 0.17  # From `moveit.launch.py robot:=gantry measure:=FILE`
