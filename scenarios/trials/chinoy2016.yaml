# Chinoy and others 2016, Occup Environ Med, oemed-2016-103712.
#
# Adults of about 57, who slept at home, worked four day shifts and then three nights in a
# laboratory. One group had brighter light in the second half of the night and set sleep in the
# evening. The other had ordinary light and slept at will.
# We had this from an abstract or a summary, and not from the full paper.
#
# Recalled, and not seen in a source: the shifts were from 07:00 to 15:00 and from 23:00 to 07:00,
# in about 100 lux. The brighter light was about 2,200 lux, and the set sleep lasted 8 h from 13:00
# or 14:00.
#
# Assumed:
# - Before the study, people have no job and go to bed at 22:30, with an SD of 0.7 h.
# - The set sleep starts at 13:30, after the first and the second night.
# - People travel in April daylight, and have their ordinary light and outings in their free time.
# - The first DLMO is on the evening of the last day shift, in 5 lux. From the end of the last night
#   people stay awake in 5 lux.
# - All that this file does not set is as for the default people, whose clocks have no age or sex.
#
# Outcome: the change in DLMO from day 7 to day 11.
format: 1
name: chinoy2016
description: Older adults on three night shifts, with free sleep or with late light and evening sleep.
days: 13

population:
  size: 30
  clock: jfk-fitted
  bedtime: {normal: {mean: 22:30, sd: 0.7}}
  time_in_bed_h: 8
  bedtime_sd_h: 0
  nap_chance: 0
  free_day_delay_h: 0

life:
  place: {latitude: 42.3, longitude: -71.1, timezone: America/New_York}
  shifts: {M: 07:00-15:00, N: 23:00-07:00}
  baseline: "-"
  roster: "---MMMMNNN---"
  protocol:
    - {day: 4, at: 07:00, hours: 8, lux: 100, days: 4}
    - {day: 7, at: 17:00, hours: 5, lux: 5}
    - {day: 8, at: 23:00, hours: 8, lux: 100, days: 3}
    - {day: 11, at: 07:00, hours: 1000, sleep: false, lux: 5}

estimators: {}

controllers:
  control:
    type: none
  treatment:
    type: none
    protocol:
      - {day: 8, at: 23:00, hours: 56, sleep: false}
      - {day: 9, at: 03:00, hours: 4, lux: 2200, days: 3}
      - {day: 9, at: 13:30, hours: 8, sleep: true, days: 2}
