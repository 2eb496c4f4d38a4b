# Stothard and others 2017, Curr Biol 27:508.
#
# After six days of ordinary life in Colorado, people camped for six under 9 h 20 min of daylight,
# with only the moon and fires after dark. They slept earlier. The shift is from the press.
# We had this from an abstract or a summary, and not from the full paper.
#
# Assumed:
# - Ordinary life is office work. DLMO is taken in 5 lux on its last evening, in midweek, and on the
#   evening after the last night in camp.
# - In camp there are 5,000 lux of daylight while the sun is up, and 3 lux of firelight after it.
# - Sleep is set for 10 h from 2.5 h before the usual bedtime, where the real people chose it. The
#   tent is dark, although a real one lets in the dawn.
# - All that this file does not set is as for the default people, whose clocks have no age or sex.
#
# Outcome: the change in DLMO from day 7 to day 14.
format: 1
name: stothard2017
description: Six days of camping in winter, without electric light.
days: 15

population:
  size: 30
  clock: jfk-fitted
  bedtime: {normal: {mean: "00:15", sd: 1.2}}   # of young adults (Guidolin 2025)

life:
  place: {latitude: 40.0, longitude: -105.3, timezone: America/Denver}
  start: 2026-12-10
  roster: "DD--DDD --------"
  protocol:
    - {day: 7, at: bedtime-6, hours: 6, lux: 5}
    - {day: 8, at: 12:00, hours: 1000, sleep: false, lux: 3, melanopic_ratio: 0.25}
    - {day: 8, at: 12:00, hours: 4.67, lux: 5000, melanopic_ratio: 1}
    - {day: 9, at: 07:20, hours: 9.33, lux: 5000, melanopic_ratio: 1, days: 6}
    - {day: 8, at: bedtime-2.5, hours: 10, sleep: true, days: 6}
    - {day: 14, at: 14:00, hours: 1000, lux: 5}

estimators: {}

controllers:
  camping:
    type: none
