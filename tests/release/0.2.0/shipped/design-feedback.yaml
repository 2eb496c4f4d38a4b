format: 1
name: design-feedback
description: A search, with testbed optimise, for feedback settings that trade jet lag against lamp light.
days: 28
seed: 1

population:
  size: 12                                  # the people whom the search sees
  clock: jfk-fitted
  compliance: {uniform: {low: 0.6, high: 1}}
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

controllers:
  none: {}
  feedback:
    max_lux: 5000
    liveable:
      lamp_h_per_day: 2
      no_lamp: [day-shift, commute, flight]
      no_glasses: [day-shift, night-shift]
      commute_transmission: 0.15
      shortest_spell_min: 15
      spells_per_day: 2

optimise:
  settings:                                 # keys of the arm `feedback`
    max_lux: {low: 500, high: 10000, log: true}
    start_h: {low: 0.5, high: 5}
    window_h: {low: 3, high: 12}
    liveable.lamp_h_per_day: [0.5, 1, 2]
  minimise: [misalignment_h, lamp_lux_hours]
  candidates: 32
  fresh_subjects: 30
