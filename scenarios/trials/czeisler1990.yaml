# Czeisler and others 1990, N Engl J Med 322:1253.
#
# Young men worked nights in about 150 lux, or had four nights of 7,000 to 12,000 lux with darkness
# by day. The minimum of body temperature was found on the sixth night.
# We had this from an abstract or a summary, and not from the full paper.
#
# Recalled, and not seen in a source: work lasted from 00:00 to 08:00, bright light from 00:15 to
# 07:45 and darkness from 09:00 to 17:00. The controls slept as they liked. The minimum came from a
# constant routine.
#
# Assumed:
# - Before the nights, people have no job and keep their own bedtime, in April.
# - The bright nights are the second to the fifth, at 9,500 lux.
# - People travel home in daylight, and have their ordinary light there.
# - The constant routine is in 150 lux, from 17:00 before the sixth night.
# - The temperature minimum comes 7 h after DLMO.
# - All that this file does not set is as for the default people, whose clocks have no age or sex.
#
# Outcome: the clock time of the temperature minimum that follows the DLMO of day 8.
format: 1
name: czeisler1990
description: A week of night work, in ordinary light or with bright nights and dark days.
days: 10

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
  shifts: {N: 00:00-08:00}
  baseline: "-"
  roster: "---NNNNNN-"
  protocol:
    - {day: 4, at: 00:00, hours: 8, lux: 150, days: 5}
    - {day: 8, at: 17:00, hours: 1000, sleep: false, lux: 150}

estimators: {}

controllers:
  ordinary:
    type: none
  bright:
    type: none
    protocol:
      - {day: 5, at: 00:00, hours: 96, sleep: false}
      - {day: 5, at: 00:15, hours: 7.5, lux: 9500, days: 4}
      - {day: 5, at: 09:00, hours: 8, sleep: true, days: 4}
