# Chang and others 2015, PNAS 112:1232.
#
# In a laboratory of about 90 lux, people slept from 22:00 to 06:00. On five evenings they read for
# about 4 h in 3 lux from a tablet, and on five others from paper. DLMO was measured on the evening
# after each block. We have the result at second hand.
# We had this from an abstract or a summary, and not from the full paper.
#
# Recalled, and not seen in a source: the tablet gave about 32 lux.
#
# Assumed:
# - Before the study, people have no job and sleep from 22:00 to 06:00, in April.
# - The light is 90 lux until 18:00, and 3 lux from noon on the day of the DLMO.
# - The tablet has the spectrum of a default screen.
# - Neither block carries over into the other.
# - All that this file does not set is as for the default people, whose clocks have no age or sex.
#
# Outcome: DLMO on day 11 after the tablet, less that after paper.
format: 1
name: chang2015
description: Five evenings of reading from a tablet or from paper.
days: 12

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
  roster: "-"
  protocol:
    - {day: 1, at: 12:00, hours: 1000, sleep: false}
    - {day: 1, at: bedtime, hours: 8, sleep: true, days: 10}
    - {day: 5, at: 06:00, hours: 1000, lux: 90}
    - {day: 6, at: 18:00, hours: 4, lux: 3, days: 5}
    - {day: 11, at: 12:00, hours: 1000, lux: 3}

estimators: {}

controllers:
  paper:
    type: none
  tablet:
    type: none
    protocol:
      - {day: 6, at: 18:00, hours: 4, lux: 32, melanopic_ratio: 0.85, days: 5}
