# Format 1. Never edit this file: each release must still read it.
format: 1
timing: trapezoid
step: 0.02
command_latency: 0.1
grip_tolerance: 0.03
belt: {speed: 0.5, width: 0.8, detect_at: -4.0}
feature_max: {mass: 20, area: 0.08, length: 0.25}
weights: {tir: 0.6, tcsr: 0.3, rur: 0.1}
priorities: {gangue_arm_large: 6, gangue_arm_small: 7, sundry_arm_small: 8, sundry_arm_sundry: 9}
kind_weights: {wire: 5}
timeouts: {arm: 0.4, belt: 0.3}
alert: {lead: 3.0, stop_before: 9.0}
arms:
- &first
  name: g
  type: gangue
  zone: [0.0, 2.5]
  home: [0.0, 0.0]
  max_speed: 2.0
  max_accel: 6.0
  max_turn_rate: 7.0
  payload: 60.0
  lift: 0.1
  grip_time: 0.1
  release_time: 0.1
- {<<: *first, name: s, type: sundry, payload: 2, margin: 0.05}
