format: 1
belt: {speed: 0.6, width: 1.0, detect_at: -4.0}
command_latency: 0.1
alert: {lead: 3.0, stop_before: 8.0}
chutes:
- {x: [-0.3, 5.6], y: [-0.7, -0.05], takes: [gangue]}
- {x: [2.8, 5.6], y: [1.05, 1.7], takes: [bag, wire, wood]}
arms:
- name: gangue_1
  type: gangue
  zone: [0.0, 2.1]
  home: [0.9, -0.35]
  max_speed: 2.0
  max_accel: 6.0
  max_turn_rate: 7.0
  payload: 60.0
  lift: 0.35
  grip_time: 0.2
  release_time: 0.1
  carriage: 0.5
  gripper: {opening: 0.4, least_opening: 0.06, finger: [0.02, 0.06]}
- name: sundry_1
  type: sundry
  zone: [2.8, 5.3]
  home: [3.7, 1.35]
  max_speed: 4.0
  max_accel: 10.0
  max_turn_rate: 7.0
  payload: 5.0
  lift: 0.35
  grip_time: 0.2
  release_time: 0.1
  carriage: 0.5
  gripper: {opening: 0.35, least_opening: 0.04, finger: [0.015, 0.04]}
