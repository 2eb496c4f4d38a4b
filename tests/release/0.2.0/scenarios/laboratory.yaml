format: 1
days: 6
life:
  laboratory: {from_day: 2, lux: 150, lights_on: 08:00, day_h: 28, bed_h: 9, constant_routine_h: 10, sleep: scheduled}
sweep:
  sampling: latin-hypercube
  samples: 2
  life.laboratory.lux: {uniform: {low: 50, high: 500}}
