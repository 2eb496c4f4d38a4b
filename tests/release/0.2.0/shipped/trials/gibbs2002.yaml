# Gibbs and others 2002, Neurosci Lett 325:91.
#
# Men on North Sea installations worked seven nights from 18:00 to 06:00. The peak of urinary aMT6s
# was timed at the start of the week and at its end. The human shift is our subtraction of the two.
# We had this from an abstract or a summary, and not from the full paper.
#
# Assumed:
# - People come from leave at the same latitude, 58 degrees north, in April.
# - They have no journey to work, and lie in a dark cabin from 07:00 to 15:00.
# - The light at work and in free time is the default, as on land.
# - The peak of urinary aMT6s moves as DLMO does.
# - The start is the second night and the end the seventh, as in the group's later study.
# - All that this file does not set is as for the default people, whose clocks have no age or sex.
#
# Outcome: the change in DLMO from day 4 to day 9.
format: 1
name: gibbs2002
description: A week of 12-hour nights offshore.
days: 11

population:
  size: 30
  clock: jfk-fitted

life:
  place: {latitude: 58, longitude: 1, timezone: Europe/London}
  shifts: {N: 18:00-06:00}
  baseline: "-"
  roster: "--NNNNNNN--"
  commute_min: 0
  protocol:
    - {day: 3, at: 18:00, hours: 1000, sleep: false}
    - {day: 4, at: 07:00, hours: 8, sleep: true, days: 7}

estimators: {}

controllers:
  nights:
    type: none
