# Burgess and Eastman 2004, Neurosci Lett 356:115.
#
# The same people went to bed at 22:00 for 7 to 19 nights, and at 01:00 for as many. They got up at
# 07:00 and went outdoors for at least 5 minutes before 08:00. The melatonin rhythm was timed in dim
# light after each run.
# We had this from an abstract or a summary, and not from the full paper.
#
# Assumed:
# - People have no job, and slept from 23:00 to 07:00 before, in April.
# - Each run has 13 nights, and neither carries over into the other.
# - From 20:00 until bed it is 40 lux of warm light, screens included. The morning's outing is 5 minutes of
#   3,000 lux of daylight.
# - The last evening is in 5 lux, and the whole rhythm moves as DLMO does.
# - All that this file does not set is as for the default people, whose clocks have no age or sex.
#
# Outcome: DLMO on day 14 after the late bedtimes, less that after the early ones.
format: 1
name: burgess2004
description: Bed at 22:00 or at 01:00, and always up at 07:00.
days: 15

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
  roster: "-"
  protocol:
    - {day: 1, at: 12:00, hours: 1000, sleep: false}
    - {day: 1, at: 20:00, hours: 5, lux: 40, melanopic_ratio: 0.45, days: 13}
    - {day: 2, at: 07:30, hours: 0.083, lux: 3000, melanopic_ratio: 1, days: 13}
    - {day: 14, at: 16:00, hours: 1000, lux: 5}

estimators: {}

controllers:
  early-bed:
    type: none
    protocol:
      - {day: 1, at: 22:00, hours: 9, sleep: true, days: 13}
  late-bed:
    type: none
    protocol:
      - {day: 2, at: 01:00, hours: 6, sleep: true, days: 13}
