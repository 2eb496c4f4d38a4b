# Smith and Eastman 2009, Chronobiol Int 26:709.
#
# People had 2 h of white light at 5,000 lux from 3 h after their DLMO, and then 8 h in bed. Both
# came 2 h later on each of the next three days.
# We had this from an abstract or a summary, and not from the full paper.
#
# Recalled, and not seen in a source: they lived at home between the treatments.
#
# Assumed:
# - People have no job, and first keep their own bedtime for a week at home in April, with 8 h in
#   the dark.
# - The light is timed from the true DLMO of the week before day 1.
# - Between waking and the light, people have their ordinary light and outings, at the usual clock
#   times.
# - The first DLMO is on day 7 and the last follows the fourth sleep, both in 5 lux.
# - All that this file does not set is as for the default people, whose clocks have no age or sex.
#
# Outcome: the change in DLMO from day 7 to day 12.
format: 1
name: smith2009
description: Four ever later nights, each after 2 h of bright light.
days: 14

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
    - {day: 8, at: dlmo+3, hours: 2, lux: 5000, days: 4, later_h_per_day: 2}
    - {day: 8, at: dlmo+5, hours: 8, sleep: true, days: 4, later_h_per_day: 2}
    - {day: 12, at: dlmo-5, hours: 48, lux: 5}

estimators: {}

controllers:
  white-light:
    type: none
