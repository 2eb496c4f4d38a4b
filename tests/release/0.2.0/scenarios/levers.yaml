format: 1
name: levers
description: The keys for limits, levers, devices and the spectrum of light.
days: 7
population: {clock: jfk-fitted, dlmo_offset_h: 0.3, kss_offset: {normal: {mean: 0, sd: 1}}}
life:
  roster: DD-NN--
  trips: [{day: 6, depart: 18:00, flight_h: 7, east_h: 5}]
  light: {melanopic_ratio: {daylight: 1, home: 0.4, work: 0.7, screen: 0.9}}
  protocol:
    - {day: 2, at: 12:00, home_lux: 30, melanopic_ratio: 0.3}
    - {day: 2, at: 12:00, work_lux: 300}
    - {day: 3, at: 20:00, hours: 2, glasses: 0.5, glasses_melanopic_ratio: 0.1}
    - {day: 3, at: 22:00, hours: 4, sleep: false}
wearable:
  device: band
  off_overnight: 0.1
  activity: {unit: steps, steps_per_min: 12}
  heart_rate: {every_min: 5, rhythm_from_sleep: 0.2, meal_bpm: 5, sport_days: 1}
estimators:
  particle: {clock: jfk-fitted, particles: 64}
  kalman: {centred: true}
controllers:
  none: {}
  mpc:
    clock: jfk-fitted
    horizon_days: 2
    replan_h: 12
    max_melanopic_edi_lux: 3000
    lamp_melanopic_ratio: 0.9
    glasses_melanopic_ratio: 0.2
    liveable:
      lamp_h_per_day: {choice: [1, 2]}
      glasses_h_per_day: 4
      no_lamp: [day-shift, commute, flight]
      no_glasses: [day-shift, night-shift]
      commute_transmission: 0.15
      shortest_spell_min: 15
      spells_per_day: 2
    levers:
      outdoors_h_per_day: 1
      dim_h_per_day: 3
      dim_share: 0.3
      move_sleep_h: 1
      least_sleep_h: 6.5
      melatonin_mg: 0.5
      days_before_trip: 2
  alert: {type: schedule, objective: sleepiness, horizon_days: 2, replan_h: 24, liveable: {lamp_h_per_day: 2}}
