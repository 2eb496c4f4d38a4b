format: 1
name: smartwatch-week
description: A replica of a real study (Walch and others 2019). People wear a smartwatch for a week, mostly by day, and DLMO is scored on the last evening.
days: 8                                     # the last day of a run is never scored
warm_up_days: 6
seed: 1

population:
  size: 100
  clock: jfk-fitted
  bedtime: {normal: {mean: "00:15", sd: 1.0}}   # with the hours of work, fitted to their steps by the hour
  dlmo_offset_h: {normal: {mean: -0.75, sd: 0.5}}   # the mean is fitted to their mean DLMO of 21:00

life:
  place: {latitude: 42.3, longitude: -83.7, timezone: America/Detroit}
  start: 2026-04-09                         # a Thursday
  shifts: {D: 09:30-17:30}
  roster: DD--DDD

wearable:
  device: smartwatch                        # steps and heart rate in 10 min rows, and no light

estimators:
  particle: {}
  fusion: {}
  light-model: {}
  midsleep: {}
  kalman: {retune_every_days: 6}            # on a real recording it is tuned to the week

controllers:
  none: {}
