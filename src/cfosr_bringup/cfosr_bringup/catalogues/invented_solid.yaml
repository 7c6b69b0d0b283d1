# An invented catalogue of arms with jaws: no maker's arms and no real prices. SI units; any currency.
format: 1
gap: 0.7          # Between one arm's zone and the next. A fast belt gets more, for the carriages
max_length: 18.0  # From the start of the first zone to the end of the last
belt_width: 1.0   # On another belt, the chutes on the far side move with its edge
belts:            # To carry the same coal, a slower belt must be built heavier
- {speed: 0.6, cost: 90}
- {speed: 0.9, cost: 40}
- {speed: 1.2, cost: 20}
arms:             # As in a line file, with a cost and chutes. A layout has them in this order
- &gangue
  name: gangue
  cost: 100
  type: gangue
  zone: [0.0, 2.1]
  home: [0.5, -0.35]
  max_speed: 2.0
  max_accel: 6.0
  axes: {z: {max_speed: 1.5}}
  moving_mass: 100.0
  max_turn_rate: 7.0
  payload: 60.0
  lift: 0.35
  grip_time: 0.1
  release_time: 0.1
  carriage: 0.5
  gripper: {opening: 0.4, least_opening: 0.06, finger: [0.02, 0.06]}
  chutes:
  - {x: [-0.3, 2.5], y: [-0.7, -0.05], takes: [gangue]}
  - {x: [-0.3, 2.5], y: [1.05, 1.7], takes: [gangue]}
- <<: *gangue
  name: gangue_fast
  cost: 150
  max_speed: 3.5
  max_accel: 12.0
  axes: {z: {max_speed: 2.0}}
  payload: 30.0
- <<: *gangue
  name: sundry
  cost: 60
  type: sundry
  max_speed: 4.0
  max_accel: 10.0
  axes: {z: {max_speed: 2.0}}
  moving_mass: 25.0
  payload: 5.0
  gripper: {opening: 0.35, least_opening: 0.04, finger: [0.015, 0.04]}
  chutes:
  - {x: [-0.3, 2.5], y: [-0.7, -0.05], takes: [bag, wire, wood]}
  - {x: [-0.3, 2.5], y: [1.05, 1.7], takes: [gangue]}
