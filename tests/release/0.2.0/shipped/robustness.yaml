format: 1
name: robustness
description: Where estimators and the closed loop break after a flight 6 time zones east, over sensors and people.
days: 16
seed: 1
warm_up_days: 5                             # scored from arrival, while the clock moves

population:
  size: 10                                  # the same people in every cell
  clock: jfk-fitted

life:
  place: {latitude: 42.7, longitude: -73.7, timezone: America/New_York}
  start: 2026-04-06
  shifts: {D: 09:00-17:00}
  roster: DDDDD--
  trips:
    - {day: 5, depart: 18:00, flight_h: 8, east_h: 6}

estimators:
  particle: {}
  kalman: {}
  light-model: {}

controllers:                                # each is an arm, run on the same subjects
  none: {}
  mpc: {estimator: particle, max_lux: 5000}

sweep:                                      # every combination, so the ranking needs no sampling
  wearable.activity.masking: [1, 0]         # 1 is life; 0 makes activity a copy of the clock
  wearable.activity.snr: [100, 0.1]         # signal over noise in the minute counts
  wearable.off_wrist_h_per_day: [1, 8]
  population.tau_h: [23.9, 24.4]            # the default population's 10th and 90th percentiles
  population.light_sensitivity: [0.3, 3]    # about the same
  population.compliance: [1, 0.3]           # acts only under mpc
