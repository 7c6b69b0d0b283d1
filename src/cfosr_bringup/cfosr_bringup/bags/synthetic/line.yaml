format: 1
belt: {speed: 0.6, width: 1.0, detect_at: -4.0}
arms:
- name: gangue_1
  type: gangue
  zone: [0.0, 2.1]
  home: [0.5, -0.35]
  max_speed: 2.0
  max_accel: 6.0
  max_turn_rate: 7.0
  payload: 60.0
  lift: 0.35
  grip_time: 0.1
  release_time: 0.1
  margin: 0.0
  axes:
    z: {max_speed: 1.5}
  moving_mass: 100.0
  gripper:
    opening: 0.4
    finger: [0.02, 0.06]
    least_opening: 0.06
  carriage: 0.5
- name: gangue_2
  type: gangue
  zone: [2.8, 4.9]
  home: [3.3, -0.35]
  max_speed: 2.0
  max_accel: 6.0
  max_turn_rate: 7.0
  payload: 60.0
  lift: 0.35
  grip_time: 0.1
  release_time: 0.1
  margin: 0.0
  axes:
    z: {max_speed: 1.5}
  moving_mass: 100.0
  gripper:
    opening: 0.4
    finger: [0.02, 0.06]
    least_opening: 0.06
  carriage: 0.5
- name: gangue_3
  type: gangue
  zone: [5.6, 7.7]
  home: [6.1, -0.35]
  max_speed: 2.0
  max_accel: 6.0
  max_turn_rate: 7.0
  payload: 60.0
  lift: 0.35
  grip_time: 0.1
  release_time: 0.1
  margin: 0.0
  axes:
    z: {max_speed: 1.5}
  moving_mass: 100.0
  gripper:
    opening: 0.4
    finger: [0.02, 0.06]
    least_opening: 0.06
  carriage: 0.5
- name: sundry_1
  type: sundry
  zone: [8.4, 10.9]
  home: [8.9, -0.35]
  max_speed: 4.0
  max_accel: 10.0
  max_turn_rate: 7.0
  payload: 5.0
  lift: 0.35
  grip_time: 0.1
  release_time: 0.1
  margin: 0.0
  axes:
    z: {max_speed: 2.0}
  moving_mass: 25.0
  gripper:
    opening: 0.35
    finger: [0.015, 0.04]
    least_opening: 0.04
  carriage: 0.5
timing: trapezoid
step: 0.05
feature_max: {mass: 28.3, area: 0.09, length: 0.3}
weights: {tir: 0.5, tcsr: 0.3, rur: 0.2}
priorities: {gangue_arm_large: 3, gangue_arm_small: 2, sundry_arm_small: 4, sundry_arm_sundry: 5}
kind_weights: {wire: 5.0}
command_latency: 0.1
grip_tolerance: 0.02
timeouts: {arm: 0.5, belt: 0.5}
alert: {lead: 3.0, stop_before: 13.0}
camera:
  position: [0.0, 0.0, 0.0]
  rpy: [0.0, 0.0, 0.0]
  classes: {}
  ignore: []
  min_score: 0.0
  density: 2000.0
  confirm_frames: 3
  max_gap: 3
  merge_distance: 0.04
  min_spacing: 0.008
  rectified: false
  latency: 0.0
  height_ratio: 0.75
  bed_depth: 0.0
  belt_frame: belt
  sources: {}
encoder: {source: encoder, joint: '', scale: 1.0, wrap: 0.0, tolerance: 0.002}
table:
  columns: {}
  units: {}
chutes:
- x: [-0.3, 8.1]
  y: [-0.7, -0.05]
  takes: [gangue]
- x: [-0.3, 11.2]
  y: [1.05, 1.7]
  takes: [gangue]
- x: [8.4, 11.2]
  y: [-0.7, -0.05]
  takes: [bag, wire, wood]
