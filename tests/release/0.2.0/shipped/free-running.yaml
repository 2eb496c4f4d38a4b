format: 1
name: free-running
description: A week of day work, then four weeks without light or clocks. Each clock runs at its own period.
days: 35
seed: 1

population:
  size: 100
  clock: jfk-fitted
  tau_h: {normal: {mean: 24.15, sd: 0.2}}

life:
  place: {latitude: 42.7, longitude: -73.7, timezone: America/New_York}
  start: 2026-04-06
  shifts: {D: 09:00-17:00}
  roster: DDDDD--
  laboratory: {from_day: 8, lux: 0, sleep: free}   # any light while awake changes the period

wearable:
  off_wrist_h_per_day: 1.0

estimators:
  kalman: {}

controllers:
  none: {}
