# Format 1, as written. Never edit the files here: each release must keep to them.
format: 1
belt: {speed: 0.5, width: 0.8, detect_at: -4.0}
arms:
- name: g
  type: gangue
  zone: [0.0, 2.5]
  home: [0.0, 0.0]
  max_speed: 2
  max_accel: 6
  max_turn_rate: 7
  payload: 60
  lift: 0.1
  grip_time: 0.1
  release_time: 0.1
  margin: 0.0
- name: s
  type: sundry
  zone: [3, 5.5]
  home: [3, 0]
  max_speed: 2
  max_accel: 6
  max_turn_rate: 7
  payload: 2
  lift: 0.1
  grip_time: 0.1
  release_time: 0.1
  margin: 0.0
timing: trapezoid
step: 0.05
feature_max: {mass: 28.3, area: 0.09, length: 0.3}
weights: {tir: 0.5, tcsr: 0.3, rur: 0.2}
priorities: {gangue_arm_large: 2, gangue_arm_small: 3, sundry_arm_small: 4, sundry_arm_sundry: 5}
kind_weights: {}
command_latency: 0.1
grip_tolerance: 0.02
timeouts: {arm: 0.5, belt: 0.5}
alert: {lead: 2.0}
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
