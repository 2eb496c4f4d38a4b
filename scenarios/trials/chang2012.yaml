# Chang and others 2012, J Physiol 590:3103.
#
# After three days in the laboratory and a first DLMO under 3 lux, people had one pulse of about
# 10,000 lux in the middle of 16 waking hours. They slept for 8 h, and DLMO was measured again. Two
# of the four lengths of pulse are replayed.
# We had this from an abstract or a summary, and not from the full paper.
#
# Recalled, and not seen in a source: the first DLMO came from a constant routine of about 50 h,
# with 8 h of sleep by day after it, and all other light was dim.
#
# Assumed:
# - People have no job, and keep their own bedtime, with 8 h in the dark, for four days at home in
#   April and three in 90 lux.
# - Dim light is 1 lux.
# - The constant routine starts on waking, so the pulse is centred 2 h after the usual bedtime.
# - The first DLMO is that of the routine's second evening, so the shift includes two days of drift.
# - All that this file does not set is as for the default people, whose clocks have no age or sex.
#
# Outcome: the change in DLMO from day 9 to day 11.
format: 1
name: chang2012
description: One pulse of 10,000 lux early in the night, for 12 minutes or 4 hours.
days: 12

population:
  size: 30
  clock: jfk-fitted
  bedtime: {normal: {mean: "00:15", sd: 1.2}}   # of young adults (Guidolin 2025)
  time_in_bed_h: 8
  bedtime_sd_h: 0
  nap_chance: 0
  free_day_delay_h: 0

life:
  place: {latitude: 42.3, longitude: -71.1, timezone: America/New_York}
  roster: "-"
  protocol:
    - {day: 1, at: 12:00, hours: 1000, sleep: false}
    - {day: 1, at: bedtime, hours: 8, sleep: true, days: 7}
    - {day: 5, at: waking, hours: 72, lux: 90}
    - {day: 8, at: waking, hours: 1000, lux: 1}
    - {day: 10, at: waking+2, hours: 8, sleep: true, days: 2}

estimators: {}

controllers:
  12-minutes:
    type: none
    protocol:
      - {day: 10, at: waking+17.9, hours: 0.2, lux: 10000}
  4-hours:
    type: none
    protocol:
      - {day: 10, at: waking+16, hours: 4, lux: 10000}
