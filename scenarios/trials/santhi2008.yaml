# Santhi and others 2008, J Biol Rhythms 23:341.
#
# People slept from 22:00 to 06:00 around four day shifts, and then worked three nights from 23:00
# to 07:00. One group had brighter light until 03:00 and slept from 08:00 to 16:00. The other had it
# from 03:00 and slept from 14:00 to 22:00.
# We had this from an abstract or a summary, and not from the full paper.
#
# Recalled, and not seen in a source: the day shifts were from 07:00 to 15:00, people slept at home,
# and a constant routine followed the last night. The brighter light was about 2,500 lux, which is
# unsure.
#
# Assumed:
# - Before the study, people have no job and go to bed at 22:00.
# - The shifts are otherwise in 100 lux.
# - Nobody sleeps on the day before the first night.
# - People travel in April daylight, and have their ordinary light and outings in their free time.
# - The first DLMO is on the evening of the last day shift, in 5 lux. From the end of the last night
#   people stay awake in 5 lux.
# - All that this file does not set is as for the default people, whose clocks have no age or sex.
#
# Outcome: the change in DLMO from day 7 to day 11.
format: 1
name: santhi2008
description: Three night shifts, with early light and morning sleep or late light and evening sleep.
days: 13

population:
  size: 30
  clock: jfk-fitted
  bedtime: 22:00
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
    - {day: 1, at: 12:00, hours: 1000, sleep: false}
    - {day: 1, at: bedtime, hours: 8, sleep: true, days: 7}
    - {day: 4, at: 07:00, hours: 8, lux: 100, days: 4}
    - {day: 7, at: 17:00, hours: 5, lux: 5}
    - {day: 8, at: 23:00, hours: 8, lux: 100, days: 3}
    - {day: 11, at: 07:00, hours: 1000, sleep: false, lux: 5}

estimators: {}

controllers:
  morning-sleep:
    type: none
    protocol:
      - {day: 8, at: 23:00, hours: 4, lux: 2500, days: 3}
      - {day: 9, at: 08:00, hours: 8, sleep: true, days: 2}
  evening-sleep:
    type: none
    protocol:
      - {day: 9, at: 03:00, hours: 4, lux: 2500, days: 3}
      - {day: 9, at: 14:00, hours: 8, sleep: true, days: 2}
