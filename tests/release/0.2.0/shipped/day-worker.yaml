format: 1
name: day-worker
description: Office hours from Monday to Friday, the kind of life on which most estimators were tested.
days: 30
seed: 1

population:
  size: 100
  clock: jfk-fitted
  tau_h: {normal: {mean: 24.15, sd: 0.2}}   # a number for everyone, or a distribution

life:
  place: {latitude: 42.7, longitude: -73.7, timezone: America/New_York}
  start: 2026-04-06                         # a Monday
  shifts: {D: 09:00-17:00}
  roster: DDDDD--                           # one letter a day, - is free; it repeats

wearable:
  off_wrist_h_per_day: 1.0

estimators:
  kalman: {}
  light-model: {}
  particle: {}

controllers:
  none: {}
