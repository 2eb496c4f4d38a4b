format: 1
name: optimise
days: 7
warm_up_days: 2
population: {size: 2}
life:
  trips: [{day: 3, depart: 18:00, flight_h: 6, east_h: 6}]
wearable: {epoch_s: 600}
estimators:
  kalman: {settle_days: 1}
controllers:
  none: {}
  feedback: {liveable: {lamp_h_per_day: 2}}
optimise:
  controller: feedback
  settings:
    max_lux: {low: 500, high: 10000, log: true}
    liveable.lamp_h_per_day: [1, 2]
  minimise: [misalignment_h, lamp_lux_hours]
  candidates: 4
  fresh_subjects: 2
