format: 1
name: run
days: 14
warm_up_days: 1
life:
  roster: D--DDDD
  trips: [{day: 1, depart: 18:00, flight_h: 4, east_h: 3}]
  saliva: {days: [2], before_bedtime_h: 8, after_bedtime_h: 4, every_min: 60}
wearable: {epoch_s: 600}
estimators:
  kalman: {calibrate: true, settle_days: 1}
  fusion: {settle_days: 1}
controllers:
  none: {}
  feedback: {max_lux: 3000, budget_lux_hours: 9000}
