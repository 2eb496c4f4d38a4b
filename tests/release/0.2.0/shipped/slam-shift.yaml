format: 1
name: slam-shift
description: Ten days on a fixed laboratory schedule, which is then delayed by 8 h in one step.
days: 30
seed: 1

population:
  size: 100
  clock: jfk-fitted

life:
  laboratory: {lux: 1000, lights_on: 07:00, bed_h: 8}
  slam_shifts:
    - {day: 11, delay_h: 8}

wearable:
  off_wrist_h_per_day: 0

estimators:
  kalman: {}

controllers:
  none: {}
