# Smith and Eastman 2008, Sleep 31:1639.
#
# People worked three nights, had two days off, and worked four more. They had five bright pulses of
# 15 minutes in each shift, dark glasses outdoors, outdoor light in the afternoon and set sleep in
# the dark. Only this group is replayed.
# We had this from an abstract or a summary, and not from the full paper.
#
# Recalled, and not seen in a source: the shifts were from 23:00 to 07:00, and the pulses of about
# 4,100 lux came hourly from 00:45. The glasses passed 15%. Sleep was from 08:30 to 15:30 after a
# night, to 13:30 before the days off, and from 03:00 to 12:00 on those.
#
# Assumed:
# - Before the nights, people have no job and sleep from 23:00 to 07:00, in April.
# - The shifts are otherwise in 50 lux.
# - The afternoon daylight is 15 min of 2,000 lux without glasses, half an hour after getting up.
# - The last DLMO follows the last day sleep, in 5 lux.
# - All that this file does not set is as for the default people, whose clocks have no age or sex.
#
# Outcome: the clock time of DLMO on day 15.
format: 1
name: smith2008
description: Seven night shifts around two free days, with light pulses, dark glasses and set sleep.
days: 17

population:
  size: 30
  clock: jfk-fitted
  bedtime: 23:00
  time_in_bed_h: 8
  bedtime_sd_h: 0
  nap_chance: 0
  free_day_delay_h: 0

life:
  place: {latitude: 41.9, longitude: -87.6, timezone: America/Chicago}
  shifts: {N: 23:00-07:00}
  baseline: "-"
  roster: "-----NNN--NNNN---"
  protocol:
    - {day: 1, at: 12:00, hours: 1000, sleep: false}
    - {day: 1, at: bedtime, hours: 8, sleep: true, days: 5}
    - {day: 6, at: 23:00, hours: 1000, glasses_outdoors: 0.15}
    - {day: 6, at: 23:00, hours: 8, lux: 50, days: 3}
    - {day: 11, at: 23:00, hours: 8, lux: 50, days: 4}
    - {day: 7, at: 00:45, hours: 0.25, lux: 4100, pulses: 5, days: 9, only: after-night-shift}
    - {day: 7, at: 08:30, hours: 7, sleep: true, days: 2}
    - {day: 9, at: 08:30, hours: 5, sleep: true}
    - {day: 10, at: 03:00, hours: 9, sleep: true, days: 2}
    - {day: 12, at: 08:30, hours: 7, sleep: true, days: 4}
    - {day: 7, at: 16:00, hours: 0.25, lux: 2000, melanopic_ratio: 1, glasses_outdoors: 1, days: 2}
    - {day: 9, at: 14:00, hours: 0.25, lux: 2000, melanopic_ratio: 1, glasses_outdoors: 1}
    - {day: 10, at: 12:30, hours: 0.25, lux: 2000, melanopic_ratio: 1, glasses_outdoors: 1, days: 2}
    - {day: 12, at: 16:00, hours: 0.25, lux: 2000, melanopic_ratio: 1, glasses_outdoors: 1, days: 3}
    - {day: 15, at: 15:30, hours: 1000, lux: 5, glasses_outdoors: 1}

estimators: {}

controllers:
  treatment:
    type: none
