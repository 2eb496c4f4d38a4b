format: 1
name: protocol
description: A study's timetable, every lever and a clock of one's own.
days: 4
warm_up_days: 1
tolerance_h: 1.5
population: {size: 2, clock: "released_clock:Mine", lapses: occasions, compliance: 0.9}
life:
  roster: DN--
  target: {dlmo: 19:00}
  protocol:
    - {day: 1, at: bedtime-2, hours: 2, lux: 5}
    - {day: 1, at: 22:30, hours: 8, sleep: true}
    - {day: 2, at: waking+1, hours: 0.5, melanopic_edi_lux: 2000, pulses: 2, days: 2, later_h_per_day: -1}
    - {day: 3, at: 07:00, hours: 2, glasses_outdoors: 0.15, only: after-night-shift}
wearable: {device: smartwatch, epoch_s: 900}
estimators:
  kalman: {settle_days: 1}
controllers:
  placebo:
    type: none
    protocol: [{day: 2, at: dlmo-4, melatonin_mg: 0}]
  everything:
    type: "released_levers:Everything"
    liveable: {lamp_h_per_day: 2, no_lamp: [commute], shortest_spell_min: 15, spells_per_day: 2}
    levers: {outdoors_h_per_day: 1, dim_h_per_day: 3, move_sleep_h: 1, melatonin_mg: 0.5}
    protocol: [{day: 2, at: dlmo-4, melatonin_mg: 3}]
