# Barnes and others 1998, Neurosci Lett 241:9.
#
# Oil workers did two-week tours of nights from 18:00 to 06:00. Their rhythm of urinary aMT6s
# delayed into place within the first week. The largest of three groups is replayed.
# We had this from an abstract or a summary, and not from the full paper.
#
# Assumed:
# - People come from leave at the same latitude, 58 degrees north, in April.
# - They have no journey to work, and lie in a dark cabin from 07:00 to 15:00.
# - The light at work and in free time is the default, as on land.
# - The peak of urinary aMT6s moves as DLMO does.
# - The rate is the slope of a straight line through the first six nights.
# - All that this file does not set is as for the default people, whose clocks have no age or sex.
#
# Outcome: the change in DLMO per day, from day 3 to day 8.
format: 1
name: barnes1998
description: The first week of a tour of 12-hour nights offshore.
days: 10

population:
  size: 30
  clock: jfk-fitted

life:
  place: {latitude: 58, longitude: 1, timezone: Europe/London}
  shifts: {N: 18:00-06:00}
  baseline: "-"
  roster: "--NNNNNNNN"
  commute_min: 0
  protocol:
    - {day: 3, at: 18:00, hours: 1000, sleep: false}
    - {day: 4, at: 07:00, hours: 8, sleep: true, days: 7}

estimators: {}

controllers:
  nights:
    type: none
