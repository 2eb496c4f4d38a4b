format: 1
name: jet-lag-east
description: An overnight flight across 8 time zones to the east, and office work on both sides.
days: 35
seed: 1

population:
  size: 50
  clock: jfk-fitted
  compliance: {uniform: {low: 0.6, high: 1}}   # 80% of advice is followed, on average
  lapses: occasions

life:
  place: {latitude: 42.7, longitude: -73.7, timezone: America/New_York}
  start: 2026-04-06
  shifts: {D: 09:00-17:00}
  roster: DDDDD--
  trips:
    - {day: 13, depart: 18:00, flight_h: 10, east_h: 8}

estimators:
  particle: {}
  kalman: {}
  oracle: {}

controllers:                                # each is an arm, run on the same subjects
  none: {}
  schedule:                                 # open loop, planned for the average clock
    max_lux: 5000
    liveable: &liveable
      lamp_h_per_day: 2
      no_lamp: [day-shift, commute, flight]
      no_glasses: [day-shift, night-shift]
      commute_transmission: 0.15
      shortest_spell_min: 15
      spells_per_day: 2
    levers: &levers
      outdoors_h_per_day: 2
      dim_h_per_day: 4
      move_sleep_h: 3
      least_sleep_h: 7
      melatonin_mg: 0.5
      days_before_trip: 3
  feedback: {estimator: particle, max_lux: 5000, liveable: *liveable}
  mpc: {estimator: particle, max_lux: 5000, liveable: *liveable, levers: *levers}
