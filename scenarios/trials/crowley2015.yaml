# Crowley and Eastman 2015, Sleep Med 16:288.
#
# Sleep came an hour earlier on each of three days. Everyone took 0.5 mg of melatonin, at first 5 h
# before the usual bedtime and then an hour earlier each day. On waking they had four half hours of
# about 5,000 lux, or one. The paper's third arm is not replayed.
# We had this from an abstract or a summary, and not from the full paper.
#
# Recalled, and not seen in a source: the last DLMO was on the day after the treatment.
#
# Assumed:
# - People have no job, and first keep their own bedtime for a week at home in April, with 8 h in
#   the dark.
# - The first DLMO is on day 7, in 5 lux. A treatment day runs from noon to noon, so the last DLMO,
#   also in 5 lux, is on the evening after the third early morning.
# - From noon on day 8 the light is 40 lux whenever it is not bright, with no daylight.
# - All that this file does not set is as for the default people, whose clocks have no age or sex.
#
# Outcome: the change in DLMO from day 7 to day 11.
format: 1
name: crowley2015
description: Three ever earlier nights and melatonin, with 2 h or half an hour of morning light.
days: 12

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
    - {day: 8, at: 12:00, hours: 72, lux: 40}
    - {day: 8, at: bedtime-1, hours: 8, sleep: true, days: 3, later_h_per_day: -1}
    - {day: 11, at: waking+3, hours: 48, lux: 5}
    - {day: 8, at: bedtime-5, melatonin_mg: 0.5, days: 3, later_h_per_day: -1}

estimators: {}

controllers:
  four-pulses:
    type: none
    protocol:
      - {day: 9, at: waking-1, hours: 0.5, lux: 5000, pulses: 4, days: 3, later_h_per_day: -1}
  one-pulse:
    type: none
    protocol:
      - {day: 9, at: waking-1, hours: 0.5, lux: 5000, days: 3, later_h_per_day: -1}
