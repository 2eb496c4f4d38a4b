# Sharkey and Eastman 2002, Am J Physiol 282:R454.
#
# Sleep jumped 7 h earlier, to before simulated night work, for eight days. Before the first four
# sleeps people took a placebo, or 0.5 or 3 mg of melatonin.
# We had this from an abstract or a summary, and not from the full paper.
#
# Recalled, and not seen in a source: the pill came 30 minutes before bed, sleep lasted 8 h, and
# there was no bright light.
#
# Assumed:
# - People have no job, and first keep their own bedtime for a week at home in April, with 8 h in
#   the dark.
# - Night work is 8 h in 100 lux, from an hour after getting up. At other times people have their
#   ordinary light and outings, without dark glasses.
# - The first DLMO is on day 7 and the last follows the eighth night, both in 5 lux.
# - All that this file does not set is as for the default people, whose clocks have no age or sex.
#
# Outcome: the change in DLMO from day 7 to day 16.
format: 1
name: sharkey2002
description: Sleep 7 h earlier for eight days, with a placebo or melatonin.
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
  place: {latitude: 41.9, longitude: -87.6, timezone: America/Chicago}
  roster: "-"
  protocol:
    - {day: 1, at: 12:00, hours: 1000, sleep: false}
    - {day: 1, at: bedtime, hours: 8, sleep: true, days: 7}
    - {day: 7, at: bedtime-6, hours: 6, lux: 5}
    - {day: 8, at: bedtime-7, hours: 8, sleep: true, days: 8}
    - {day: 8, at: bedtime+2, hours: 8, lux: 100, days: 8}
    - {day: 16, at: waking+2, hours: 1000, lux: 5}

estimators: {}

controllers:
  placebo:
    type: none
  half-mg:
    type: none
    protocol:
      - {day: 8, at: bedtime-7.5, melatonin_mg: 0.5, days: 4}
  three-mg:
    type: none
    protocol:
      - {day: 8, at: bedtime-7.5, melatonin_mg: 3, days: 4}
