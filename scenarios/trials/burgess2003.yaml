# Burgess and others 2003, J Biol Rhythms 18:318.
#
# Sleep came an hour earlier on each of three days. For 3.5 h after waking people had under 60 lux,
# or over 3,000 lux for every other half hour, or over 3,000 lux throughout.
# We had this from an abstract or a summary, and not from the full paper.
#
# Recalled, and not seen in a source: the other waking hours were under 60 lux, and the last DLMO
# was on the day after the treatment.
#
# Assumed:
# - People have no job, and first keep their own bedtime for a week at home in April, with 8 h in
#   the dark.
# - The first DLMO is on day 7, in 5 lux. A treatment day runs from noon to noon, so the last DLMO,
#   also in 5 lux, is on the evening after the third early morning.
# - From noon on day 8 the light is 40 lux whenever it is not bright, with no daylight.
# - Bright light is 5,000 lux.
# - All that this file does not set is as for the default people, whose clocks have no age or sex.
#
# Outcome: the change in DLMO from day 7 to day 11.
format: 1
name: burgess2003
description: Three ever earlier nights, with dim, intermittent or continuous morning light.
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
  place: {latitude: 41.9, longitude: -87.6, timezone: America/Chicago}
  roster: "-"
  protocol:
    - {day: 1, at: 12:00, hours: 1000, sleep: false}
    - {day: 1, at: bedtime, hours: 8, sleep: true, days: 7}
    - {day: 7, at: bedtime-6, hours: 6, lux: 5}
    - {day: 8, at: 12:00, hours: 72, lux: 40}
    - {day: 8, at: bedtime-1, hours: 8, sleep: true, days: 3, later_h_per_day: -1}
    - {day: 11, at: waking+3, hours: 48, lux: 5}

estimators: {}

controllers:
  dim:
    type: none
  intermittent:
    type: none
    protocol:
      - {day: 9, at: waking-1, hours: 0.5, lux: 5000, pulses: 4, days: 3, later_h_per_day: -1}
  continuous:
    type: none
    protocol:
      - {day: 9, at: waking-1, hours: 3.5, lux: 5000, days: 3, later_h_per_day: -1}
