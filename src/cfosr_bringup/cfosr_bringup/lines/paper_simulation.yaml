# Experiment 1 of Wu et al. (Table 1). The arms share a zone, which is not checked for collisions.
# The paper gives no lift, turn rate or step: see docs/reproduction.md. SI units.
format: 1
timing: paper   # Quicker than a real axis can move. Never drive an arm with it
step: 0.05
belt: {speed: 0.5, width: 0.8, detect_at: -4.0}
arms:
- name: gangue_1
  type: gangue
  zone: [0.0, 2.5]
  home: [0.0, 0.0]
  max_speed: 2.0
  max_accel: 6.0
  max_turn_rate: 6.28
  payload: 60.0
  lift: 0.02
  grip_time: 0.0
  release_time: 0.0
- name: sundry_1
  type: sundry
  zone: [0.0, 2.5]
  home: [0.0, 0.0]
  max_speed: 4.0
  max_accel: 10.0
  max_turn_rate: 6.28
  payload: 2.0
  lift: 0.02
  grip_time: 0.0
  release_time: 0.0
