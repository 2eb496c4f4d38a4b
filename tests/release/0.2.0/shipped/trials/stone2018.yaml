# Stone and others 2018, J Physiol, PMC6002215.
#
# The rhythm of urinary aMT6s was timed in nurses and doctors on day shifts, evening shifts or days
# off, and again after three or four nights in a row. The hours of the shifts are those that Mulhall
# and others 2019 give for the same group's nurses.
# We had this from an abstract or a summary, and not from the full paper.
#
# Assumed:
# - Everyone works the nurses' hours, in Melbourne in April, with five day and evening shifts a week
#   before the nights.
# - The ward has the default light at work, and people sleep as they like.
# - The first phase is that of the last day shift's evening, and the second that of the fourth
#   night.
# - The peak of urinary aMT6s moves as DLMO does.
# - All that this file does not set is as for the default people, whose clocks have no age or sex.
#
# Outcome: the change in DLMO from day 6 to day 11.
format: 1
name: stone2018
description: Intensive-care staff on a run of night shifts, with no treatment.
days: 13

population:
  size: 30
  clock: jfk-fitted

life:
  place: {latitude: -37.8, longitude: 145.0, timezone: Australia/Melbourne}
  shifts: {D: 07:00-15:30, E: 13:00-21:30, N: 21:00-07:30}
  roster: "-DDEED- NNNN---"

estimators: {}

controllers:
  nights:
    type: none
