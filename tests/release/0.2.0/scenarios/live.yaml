# The person's habits are written out, so that no default of the virtual people reaches the advice.
format: 1
name: live
days: 7
population: {bedtime: 23:00, bedtime_sd_h: 0, time_in_bed_h: 8, free_day_delay_h: 0, nap_chance: 0}
life:
  place: {latitude: 52.5, longitude: 13.4, timezone: Europe/Berlin}
  start: 2026-04-06
  roster: DDDDD--
  commute_min: 30
  target: {dlmo: 17:00}
  saliva: {days: [2]}
wearable: {epoch_s: 900}
estimators:
  kalman: {settle_days: 1, calibrate: true}
  particle: {particles: 512}
controllers:
  feedback:
    estimator: kalman
    max_lux: 4000
    budget_lux_hours: 7000
    liveable: {lamp_h_per_day: 2, no_lamp: [commute], shortest_spell_min: 15}
    levers: {outdoors_h_per_day: 1, dim_h_per_day: 3, move_sleep_h: 1, melatonin_mg: 0.5}
  mpc:
    estimator: particle
    horizon_days: 2
    replan_h: 12
    liveable: {lamp_h_per_day: 2, no_lamp: [commute], shortest_spell_min: 15}
    levers: {outdoors_h_per_day: 1, dim_h_per_day: 3, melatonin_mg: 0.5}
