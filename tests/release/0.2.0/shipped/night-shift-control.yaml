format: 1
name: night-shift-control
description: Three weeks of nights, with light, sleep and melatonin timed to reach and hold the compromise phase.
days: 28
seed: 1

population:
  size: 50
  clock: jfk-fitted
  compliance: {uniform: {low: 0.6, high: 1}}   # 80% of advice is followed, on average
  lapses: occasions

life:
  place: {latitude: 42.7, longitude: -73.7, timezone: America/New_York}
  start: 2026-04-06
  shifts: {D: 09:00-17:00, N: 23:00-07:00}
  roster: DDDDD-- NNNNN-- NNNNN-- NNNNN--
  target: compromise                        # DLMO at 03:00, from the first night on

wearable:
  off_wrist_h_per_day: 1.0

estimators:
  particle: {clock: hannay19}               # like the controllers, not the people's own clock
  kalman: {}
  oracle: {}

controllers:                                # each is an arm, run on the same subjects
  none: {}
  schedule:                                 # open loop, planned for the average clock
    max_lux: 5000
    clock: hannay19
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
  feedback: {estimator: particle, max_lux: 5000, liveable: *liveable}
  mpc:
    estimator: particle
    max_lux: 5000
    clock: hannay19
    liveable: *liveable
    levers: *levers
