# An invented catalogue: these are no maker's arms and no real prices. SI units; any currency.
format: 1
gap: 0.3          # Between one arm's zone and the next
max_length: 18.0  # From the start of the first zone to the end of the last
belts:            # To carry the same coal, a slower belt must be built heavier
- {speed: 0.6, cost: 90}
- {speed: 0.9, cost: 40}
- {speed: 1.2, cost: 20}
arms:             # As in a line file, with a cost. A layout has them in this order, going downstream
- &gangue
  name: gangue
  cost: 100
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
- {<<: *gangue, name: gangue_fast, cost: 150, max_speed: 3.5, max_accel: 12.0, payload: 30.0}
- {<<: *gangue, name: sundry, cost: 60, type: sundry, max_speed: 4.0, max_accel: 10.0, payload: 5.0}
