format: 1
name: rotating-shift
description: Two 12 h days, two 12 h nights and four days off, over and over, as nurses and plant workers have.
days: 35
seed: 1

population:
  size: 100
  clock: jfk-fitted

life:
  place: {latitude: 42.7, longitude: -73.7, timezone: America/New_York}
  start: 2026-04-06
  shifts: {D: 07:00-19:00, N: 19:00-07:00}
  roster: DDNN----
  baseline: DDNN----                        # they have worked it for weeks

wearable:
  off_wrist_h_per_day: 1.0

estimators:
  kalman: {}
  light-model: {}
  particle: {}

controllers:
  none: {}
