# Wright and others 2013, Curr Biol 23:1554.
#
# After a week of ordinary life in Colorado in July, people camped for a week under 14 h 40 min of
# daylight, with only fires after dark. They slept at will, and over an hour earlier. The shift is a
# rounded figure from the press.
# We had this from an abstract or a summary, and not from the full paper.
#
# Recalled, and not seen in a source: people slept from about 00:30 to 08:00 at home, and had a mean
# of about 4,500 lux while awake in camp.
#
# Assumed:
# - Ordinary life is office work. DLMO is taken in 5 lux on its last evening, in midweek, and on the
#   evening after the last night in camp.
# - In camp there are 5,000 lux of daylight while the sun is up, and 3 lux of firelight after it.
# - Sleep is set 1.2 h earlier than usual, where the real people chose it. The tent is dark,
#   although a real one lets in the dawn.
# - All that this file does not set is as for the default people, whose clocks have no age or sex.
#
# Outcome: the change in DLMO from day 7 to day 15.
format: 1
name: wright2013
description: A week of camping in summer, without electric light.
days: 16

population:
  size: 30
  clock: jfk-fitted
  bedtime: {normal: {mean: 00:30, sd: 1.2}}
  time_in_bed_h: 7.5

life:
  place: {latitude: 40.0, longitude: -105.3, timezone: America/Denver}
  start: 2026-07-09
  roster: "DD--DDD ---------"
  protocol:
    - {day: 7, at: bedtime-6, hours: 6, lux: 5}
    - {day: 8, at: 12:00, hours: 1000, sleep: false, lux: 3, melanopic_ratio: 0.25}
    - {day: 8, at: 12:00, hours: 8.4, lux: 5000, melanopic_ratio: 1}
    - {day: 9, at: 05:45, hours: 14.67, lux: 5000, melanopic_ratio: 1, days: 7}
    - {day: 8, at: bedtime-1.2, hours: 7.5, sleep: true, days: 7}
    - {day: 15, at: 14:00, hours: 1000, lux: 5}

estimators: {}

controllers:
  camping:
    type: none
