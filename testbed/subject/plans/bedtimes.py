"""When a person means to sleep, given their shifts and flights. The body decides if they do."""

from bisect import bisect_right
from enum import IntEnum
from typing import NamedTuple

from testbed.subject.plans.itinerary import DAY_MIN, FOREVER_MIN, Stay
from testbed.subject.sections.life import Laboratory
from testbed.subject.sections.population import Population

_EARLIEST_NIGHT_MIN = 120  # how much earlier than usual people go to bed for an early start
_SHORTEST_NIGHT_MIN = 180
_REVERTING_SLEEP_MIN = 270  # after the last night shift, so as to sleep again that night
_NAP_MIN = 90
_LIE_IN_MIN = 120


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
    before_night_shift: bool = False


def rests_in(stay: Stay, days: range, busy: list[Busy], person: Population) -> list[Rest]:
    """The plan for each night of a stay. `busy` is in order, without overlaps."""
    ends = [spell.end_min for spell in busy]
    padded = [Busy(-FOREVER_MIN, -FOREVER_MIN), *busy, *[Busy(FOREVER_MIN, FOREVER_MIN)] * 2]
    need_min = round(60 * person.time_in_bed_h)
    rests = []
    for day in days:
        bed = stay.minute_of(day, person.bedtime)
        rise = stay.minute_of(day, person.bedtime + person.time_in_bed_h)
        if bed >= stay.depart_min or rise - _SHORTEST_NIGHT_MIN < stay.arrive_min:
            continue
        i = bisect_right(ends, bed)
        last, coming, later = padded[i : i + 3]
        earliest, alarm = last.end_min, coming.start_min
        if coming.start_min >= rise + 4 * 60:
            delay_min = round(60 * person.free_day_delay_h)
            bed, rise = bed + delay_min, rise + delay_min
            alarm = min(alarm, rise + _LIE_IN_MIN)
        elif coming.start_min - max(bed - _EARLIEST_NIGHT_MIN, earliest) >= _SHORTEST_NIGHT_MIN:
            alarm = min(rise, alarm)
            bed -= min((rise - alarm) * 2 // 3, _EARLIEST_NIGHT_MIN)
        elif coming.flight and coming.end_min > rise - _SHORTEST_NIGHT_MIN:
            continue
        else:
            # Work fills the evening or the night, so sleep comes after it.
            overnight = coming.end_min > rise - _SHORTEST_NIGHT_MIN
            nap_end = min(coming.start_min, bed) - 30
            if overnight and nap_end - _NAP_MIN > earliest:
                nap = nap_end - _NAP_MIN
                rests.append(Rest(Intent.NAP, nap, nap_end, nap, nap_end, day, True))
            reverts = overnight and later.start_min > rise + DAY_MIN
            earliest, bed = coming.end_min, coming.end_min + 30
            rise = bed + (_REVERTING_SLEEP_MIN if reverts else need_min)
            alarm = min(later.start_min, rise + (0 if reverts else _LIE_IN_MIN))
        bed, rise = max(bed, earliest), min(rise, alarm)
        if rise - bed >= 60:
            rests.append(Rest(Intent.SLEEP, bed, rise, earliest, alarm, day))
    return rests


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
