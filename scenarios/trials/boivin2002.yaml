# Boivin and James 2002, PubMed 12054198.
#
# In a laboratory, young men's sleep jumped 5 h earlier and stayed there for a week. Each day had 6
# h of 379 lux, placed ever earlier, and 10 h of 4 lux. The minimum of body temperature was found in
# constant routines before and after. Only this group is replayed.
# We had this from an abstract or a summary, and not from the full paper.
#
# Assumed:
# - People have no job, and keep their own bedtime, with 8 h in the dark, for four days at home in
#   April and two in 150 lux.
# - The constant routines are in 4 lux. The first lasts 35 h and ends at the new bedtime.
# - The 379 lux starts at the old time of waking, and then an hour earlier each day until it starts
#   at the new one.
# - The temperature minimum moves as DLMO does.
# - All that this file does not set is as for the default people, whose clocks have no age or sex.
#
# Outcome: the change in DLMO from day 7 to day 16.
format: 1
name: boivin2002
description: Sleep 5 h earlier for a week, with room light early in the day.
days: 18

population:
  size: 30
  clock: jfk-fitted
  bedtime: {normal: {mean: "00:15", sd: 1.2}}   # of young adults (Guidolin 2025)
  time_in_bed_h: 8
  bedtime_sd_h: 0
  nap_chance: 0
  free_day_delay_h: 0

life:
  place: {latitude: 45.5, longitude: -73.6, timezone: America/Toronto}
  roster: "-"
  protocol:
    - {day: 1, at: 12:00, hours: 1000, sleep: false}
    - {day: 1, at: bedtime, hours: 8, sleep: true, days: 6}
    - {day: 5, at: waking, hours: 48, lux: 150}
    - {day: 7, at: waking, hours: 1000, lux: 4}
    - {day: 8, at: bedtime-5, hours: 8, sleep: true, days: 8}
    - {day: 9, at: waking, hours: 6, lux: 379, days: 6, later_h_per_day: -1}
    - {day: 15, at: waking-5, hours: 6, lux: 379}

estimators: {}

controllers:
  early-light:
    type: none
