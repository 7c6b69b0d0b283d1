# The line `plant` for objects that are points on an empty belt. Each arm releases at its home.
# Up to release 0.2, this was the default line. SI units.
format: 1
timing: trapezoid
step: 0.05
command_latency: 0.1   # Orders go out this long before an arm must move
belt: {speed: 0.6, width: 1.0, detect_at: -4.0}
feature_max: {mass: 28.3, area: 0.09, length: 0.3}
weights: {tir: 0.5, tcsr: 0.3, rur: 0.2}
priorities: {gangue_arm_large: 3, gangue_arm_small: 2}   # Under a rule, large gangue goes first
kind_weights: {wire: 5}                                  # Wire tears belts
alert: {lead: 3.0, stop_before: 13.0}                    # The chute is at x = 13 m
arms:
- &gangue
  name: gangue_1
  type: gangue
  zone: [0.0, 2.5]
  home: [0.5, 0.0]
  max_speed: 2.0
  max_accel: 6.0
  max_turn_rate: 7.0
  payload: 60.0
  lift: 0.1
  grip_time: 0.1
  release_time: 0.1
- {<<: *gangue, name: gangue_2, zone: [2.8, 5.3], home: [3.3, 1.0]}
- {<<: *gangue, name: gangue_3, zone: [5.6, 8.1], home: [6.1, 0.0]}
- name: sundry_1
  type: sundry
  zone: [8.4, 10.9]
  home: [8.9, 1.0]
  max_speed: 4.0
  max_accel: 10.0
  max_turn_rate: 7.0
  payload: 5.0
  lift: 0.1
  grip_time: 0.1
  release_time: 0.1
