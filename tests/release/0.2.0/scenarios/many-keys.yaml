format: 1
name: many-keys
description: Every key that goes with the others. Those that do not are in the files beside this.
days: 7
seed: 3
warm_up_days: 3

population:
  size: 2
  clock: forger99
  tau_h: {normal: {mean: 24.2, sd: 0.1}}
  light_sensitivity: {lognormal: {median: 1, sigma: 0.5}}
  melatonin_peak_pg_per_ml: {uniform: {low: 10, high: 30}}
  melatonin_daytime_pg_per_ml: 0.7
  bedtime: {normal: {mean: 23:30, sd: 0.5}}
  bedtime_sd_h: 0.5
  time_in_bed_h: {choice: [7.5, 8]}
  free_day_delay_h: 1
  wake_threshold: 0.1
  restlessness: 1.2
  nap_chance: 0.5
  compliance: 0.8

life:
  place: {latitude: 52.5, longitude: 13.4, timezone: Europe/Berlin}
  start: 2026-05-04
  shifts: {D: 08:00-16:00, E: 14:00-22:00}
  roster: {draw_from: DDE, shifts_per_week: 4, repeat_chance: 0.5, least_rest_h: 12}
  baseline: DDDDD--
  commute_min: 20
  trips:
    - {day: 5, depart: 10:00, flight_h: 8, to: {latitude: 40.7, longitude: -74, timezone: America/New_York}}
  slam_shifts: [{day: 7, delay_h: 1}]
  target: {delay_h_per_day: 1, days_before: 1}
  saliva:
    days: [3]
    before_bedtime_h: 6
    after_bedtime_h: 1
    every_min: 20
    lux: 3
    assay_noise_share: 0.05
    detection_limit_pg_per_ml: 0.3
    method: fixed
    threshold_pg_per_ml: 4
  light: {home_lux: 20, work_lux: 100, screen_lux: 40, window_share: 0.01, curtain_share: 0.1, outdoors_h_per_day: 2, cloud_cover: 0.3}

wearable:
  channels: [activity, lux, heart_rate]
  epoch_s: 120
  sync_every_h: 1
  off_wrist_h_per_day: 0.5
  off_wrist_reads: still
  charge_every_days: 3
  charge_h: 1
  activity: {masking: 0.9, counts_per_min: 120, snr: 50}
  light: {gain: 0.6, noise_sigma: 0.4, covered_share: 0.1, lamp_share: 0.4, max_lux: 6000}
  heart_rate: {resting_bpm: 65, rhythm_bpm: 4, rhythm_offset_h: 0.5, movement_bpm: 12, sleep_drop_bpm: 5, noise_bpm: 3, drift_bpm: 2}

estimators:
  kalman: {order: 2, channel: activity, tuner: newton, seed: 1, tune_days: 7, zeros_are_missing: true, peak_to_dlmo_h: 6, settle_days: 2, retune_every_days: 4, calibrate: all}
  observer: {channel: lux, calibrate: true}
  heart: {type: notch, channel: heart_rate}
  cosinor: {channel: lux, window_days: 4, peak_to_dlmo_h: 8, settle_days: 2}
  midsleep: {dlmo_to_midsleep_h: 6, window_days: 5, settle_sleeps: 2}
  light-model: {clock: hannay19, tau_h: 24.1, channel: lux, eye_over_wrist: 1.5, settle_days: 2}
  fusion: {settle_days: 2}
  particle: {clock: jfk, particles: 64, seed: 2, settle_days: 2}
  oracle: {}

controllers:
  none: {}
  feedback:
    estimator: fusion
    interval_min: 60
    max_lux: {uniform: {low: 2000, high: 4000}}
    glasses_transmission: 0.1
    budget_lux_hours: 9000
    unavailable: [07:00-07:45]
    start_h: 1
    stop_h: 0.4
    window_h: 8
  schedule: {horizon_days: 2, replan_h: 12, light_price: 1, prepare_h: 6, clock: jfk}
  steps: {type: schedule, hours_from: start, steps: [{start_h: 100, end_h: 102, lux: 2500}]}
  mpc: {estimator: particle, horizon_days: 2, replan_h: 12, light_price: 1, prepare_h: 6, clock: jfk, caution_sds: 0.5, assumed_sd_h: 1, stop_h: 0.5, resume_sds: 2}
