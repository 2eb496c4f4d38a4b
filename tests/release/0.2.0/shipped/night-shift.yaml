format: 1
name: night-shift
description: A week of day work, then five nights a week. On free days people sleep at night again.
days: 28
seed: 1

population:
  size: 100
  clock: jfk-fitted

life:
  place: {latitude: 42.7, longitude: -73.7, timezone: America/New_York}
  start: 2026-04-06
  shifts: {D: 09:00-17:00, N: 23:00-07:00}
  roster: DDDDD-- NNNNN-- NNNNN-- NNNNN--

wearable:
  off_wrist_h_per_day: 1.0

estimators:
  kalman: {}
  light-model: {}
  particle: {}

controllers:
  none: {}
