format: 1
name: sweep
days: 10
warm_up_days: 4
population: {size: 2}
life:
  roster: DNNNN--
  target: compromise
estimators:
  kalman: {}
  cosinor: {}
controllers:
  none: {}
  feedback: {}
sweep:
  wearable.off_wrist_h_per_day: [0, 6]
  population.tau_h: [23.9, 24.4]
