format: 1
name: rotating-shift-control
description: Two 12 h days, two 12 h nights and four days off, with advice against sleepiness and lost sleep.
days: 24
seed: 1

population:
  size: 50
  clock: jfk-fitted
  compliance: {uniform: {low: 0.6, high: 1}}   # 80% of advice is followed, on average
  lapses: occasions

life:
  place: {latitude: 42.7, longitude: -73.7, timezone: America/New_York}
  start: 2026-04-06
  shifts: {D: 07:00-19:00, N: 19:00-07:00}
  roster: DDNN----
  baseline: DDNN----                        # they have worked it for weeks

wearable:
  off_wrist_h_per_day: 1.0

estimators:
  particle: {}

controllers:                                # each is an arm, run on the same subjects
  none: {}
  schedule:                                 # open loop, planned for the average clock
    max_lux: 5000
    objective: sleepiness                   # no fixed phase suits this roster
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
  mpc: {max_lux: 5000, objective: sleepiness, liveable: *liveable, levers: *levers}
