format: 1
name: own-code
days: 4
population: {size: 4}
estimators:
  mine: {type: "released_plugins:Evening", dlmo_h: 21.5}
controllers:
  dawn: {type: "released_plugins:Dawn", max_lux: {uniform: {low: 1000, high: 5000}}, fuse_lux: 3000}
