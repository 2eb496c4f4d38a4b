# Taylor, Wright and Lack 2008, Sleep Biol Rhythms 6:172.
#
# The same people kept their bedtime on two weekends. On one they got up about 3 h later, and on the
# other as on weekdays. DLMO was measured on Friday and on Sunday.
# We had this from an abstract or a summary, and not from the full paper.
#
# Assumed:
# - People do office work in Adelaide in April. They spend 8 h in bed from 23:00, with an SD of 0.7
#   h between people.
# - The bedroom is dark at the weekend, and each DLMO is taken in 5 lux.
# - All that this file does not set is as for the default people, whose clocks have no age or sex.
#
# Outcome: DLMO on day 7 after lying in, less that after getting up. Friday's is the same in both.
format: 1
name: taylor2008
description: A weekend with and without lying in.
days: 8

population:
  size: 30
  clock: jfk-fitted
  bedtime: {normal: {mean: 23:00, sd: 0.7}}
  time_in_bed_h: 8
  bedtime_sd_h: 0
  nap_chance: 0
  free_day_delay_h: 0

life:
  place: {latitude: -34.9, longitude: 138.6, timezone: Australia/Adelaide}
  roster: DDDDD--
  protocol:
    - {day: 5, at: bedtime-5, hours: 53, sleep: false}
    - {day: 5, at: bedtime-5, hours: 5, lux: 5}
    - {day: 7, at: bedtime-5, hours: 5, lux: 5}

estimators: {}

controllers:
  up-as-usual:
    type: none
    protocol:
      - {day: 5, at: bedtime, hours: 8, sleep: true, days: 2}
  lie-in:
    type: none
    protocol:
      - {day: 5, at: bedtime, hours: 11, sleep: true, days: 2}
