# Boulos and others 2002, Aviat Space Environ Med 73:953.
#
# People flew from Zurich to New York. For 3 h on each of the first two evenings they wore a visor
# with 3,000 lux of white light or 10 lux of red. DLMO was measured two days before the flight and
# two days after it.
# We had this from an abstract or a summary, and not from the full paper.
#
# Recalled, and not seen in a source: the visor was worn from about 19:00 to 22:00, which is unsure.
#
# Assumed:
# - People have no job, and keep their own bedtime by the local clock, in April.
# - The flight leaves at 12:00 and takes 9 h.
# - The red visor adds nothing to the ordinary light, and the white one takes its place.
# - Each DLMO is taken in 5 lux.
# - All that this file does not set is as for the default people, whose clocks have no age or sex.
#
# Outcome: the change in DLMO from day 2 to day 6.
format: 1
name: boulos2002
description: A flight six zones west, with a bright or a dim visor on two evenings.
days: 8

population:
  size: 30
  clock: jfk-fitted
  free_day_delay_h: 0

life:
  place: {latitude: 47.4, longitude: 8.5, timezone: Europe/Zurich}
  roster: "-"
  trips:
    - day: 4
      depart: 12:00
      flight_h: 9
      to: {latitude: 40.7, longitude: -74.0, timezone: America/New_York}
  protocol:
    - {day: 2, at: bedtime-6, hours: 6, lux: 5}
    - {day: 4, at: 19:00, hours: 3, sleep: false, days: 2}
    - {day: 6, at: bedtime-10, hours: 10, lux: 5}

estimators: {}

controllers:
  dim:
    type: none
  bright:
    type: none
    protocol:
      - {day: 4, at: 19:00, hours: 3, lux: 3000, days: 2}
