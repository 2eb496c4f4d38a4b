format: 1
name: filter-slam-shift
description: The filter papers' synthetic test, in which the signal is the clock itself plus white noise.
days: 30
seed: 1

population:                                 # one person; only the noise differs
  size: 20
  clock: jfk
  tau_h: 24.2
  light_sensitivity: 1

life:
  laboratory: {lux: 1000, lights_on: 07:00, bed_h: 8}
  slam_shifts:
    - {day: 11, delay_h: 8}

wearable:
  channels: [activity]
  off_wrist_h_per_day: 0
  activity: {masking: 0, counts_per_min: 150, snr: 1}

estimators:                                 # this signal peaks 4.8 h before DLMO
  observer: {order: 3, peak_to_dlmo_h: 4.8}
  notch: {order: 3, peak_to_dlmo_h: 4.8}
  kalman: {order: 1, peak_to_dlmo_h: 4.8}

controllers:
  none: {}

sweep:
  wearable.activity.snr: [0.5, 1, 2, 4]
