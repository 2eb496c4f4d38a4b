format: 1
days: 28
life:
  trips: [{day: 13, depart: 18:00, flight_h: 10, east_h: 8}]
estimators:
  kalman: {}
controllers:
  none: {}
  learned: {type: "testbed.control.latent_mpc:LatentMpc", latent: {steps: 1500}}
