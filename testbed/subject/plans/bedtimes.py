"""What it is to mean to sleep, and when people do so in flight and in the laboratory."""

from enum import IntEnum
from typing import NamedTuple

from testbed.subject.plans.itinerary import DAY_MIN, Stay
from testbed.subject.sections.life import Laboratory
from testbed.subject.sections.population import Population

PATIENCE_MIN = 90  # assumed


class Intent(IntEnum):
    NONE = 0
    SLEEP = 1  # go to bed when sleepy enough for the hour, and get up on waking
    NAP = 2  # lie down now; light sleepiness is enough
    SCHEDULED = 3  # lie in the dark for the whole time, asleep or not
    FREE = 4  # sleepiness alone decides


class Busy(NamedTuple):
    """A shift or a flight, with the time it takes to get ready and to wind down."""

    start_min: int
    end_min: int
    flight: bool = False


class Rest(NamedTuple):
    """Sleep intended from `bed_min` to `rise_min`, and possible within the two limits."""

    intent: Intent
    bed_min: int
    rise_min: int
    earliest_min: int
    alarm_min: int
    day: int = 0
    nap_share: float | None = None  # if it is up to habit, the share of `nap_chance` that it has
    sooner_min: float = 0.0  # the mean by which a nap comes sooner than planned, if it can
    patience_min: int = PATIENCE_MIN  # how long past `bed_min` they may wait to feel sleepy


def rests_in_flight(origin: Stay, arrive_min: int, person: Population) -> list[Rest]:
    """Dozing in the cabin, during the night of the place that was left."""
    rests = []
    for day in range(origin.depart_min // DAY_MIN - 2, arrive_min // DAY_MIN + 2):
        night = origin.minute_of(day, person.bedtime - 1)
        bed = max(night, origin.depart_min + 90)
        rise = min(night + round(60 * person.time_in_bed_h), arrive_min - 60)
        if rise - bed >= 30:
            rests.append(Rest(Intent.NAP, bed, rise, bed, rise, day))
    return rests


def rests_in_laboratory(stay: Stay, lab: Laboratory, start_min: int, end_min: int) -> list[Rest]:
    first_day = (lab.from_day or 1) - 1
    protocol_min = stay.minute_of(first_day, lab.lights_on)
    nights = []
    if lab.from_day is None:  # the lead-in has 24 h days with the same share of darkness
        dark_min = round(DAY_MIN * lab.bed_h / lab.day_h)
        nights = [(rise - dark_min, rise) for rise in range(protocol_min, start_min, -DAY_MIN)]
    awake_min = round(60 * (lab.constant_routine_h or lab.day_h - lab.bed_h))
    if lab.sleep == "scheduled":
        for bed in range(protocol_min + awake_min, end_min, round(60 * lab.day_h)):
            nights.append((bed, bed + round(60 * lab.bed_h)))
    rests = []
    for bed, rise in nights:
        bed, rise = max(bed, stay.arrive_min), min(rise, stay.depart_min)
        if bed < rise:
            rests.append(Rest(Intent.SCHEDULED, bed, rise, bed, rise))
    free_min = max(protocol_min + round(60 * lab.constant_routine_h), stay.arrive_min)
    if lab.sleep == "free" and free_min < stay.depart_min:
        rests.append(Rest(Intent.FREE, free_min, free_min, free_min, stay.depart_min))
    return rests
