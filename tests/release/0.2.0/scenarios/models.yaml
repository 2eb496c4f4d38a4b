format: 1
days: 7
estimators:
  kalman: {model: ../estimate/models/recording.csv+kalman.json}
  armax: {model: ../models/armax.json}
  latent: {model: ../models/latent.json}
