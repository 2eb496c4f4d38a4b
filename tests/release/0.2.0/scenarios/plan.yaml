format: 1
days: 7
life:
  trips: [{day: 4, depart: 11:00, flight_h: 4, west_h: 3}]
controllers:
  schedule: {steps: ../plan/schedule.csv}
