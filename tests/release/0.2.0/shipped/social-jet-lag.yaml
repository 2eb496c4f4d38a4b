format: 1
name: social-jet-lag
description: Late sleepers with an early job. An alarm cuts their sleep short, and they sleep late at weekends.
days: 35
seed: 1

population:
  size: 100
  clock: jfk-fitted
  tau_h: {normal: {mean: 24.3, sd: 0.15}}
  bedtime: {normal: {mean: 00:30, sd: 0.7}}
  free_day_delay_h: {normal: {mean: 1.5, sd: 0.5}}

life:
  place: {latitude: 42.7, longitude: -73.7, timezone: America/New_York}
  start: 2026-04-06                         # a Monday
  shifts: {D: 08:00-16:00}
  roster: DDDDD--

wearable:
  off_wrist_h_per_day: 1.0

estimators:
  kalman: {}

controllers:
  none: {}
