format: 1
name: two-week-study
description: The filter papers' study of day workers, with saliva DLMO on the evenings of days 7 and 14.
days: 15
seed: 1

population:
  size: 100
  clock: jfk-fitted

life:
  shifts: {D: 09:00-17:00}
  roster: DDDDD--
  saliva: {days: [7, 14]}

estimators:
  observer: {order: 3, retune_every_days: 7}
  kalman: {order: 1, retune_every_days: 7}
  calibrated-kalman: {type: kalman, order: 1, retune_every_days: 7, calibrate: true}

controllers:
  none: {}
