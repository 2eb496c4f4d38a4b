"""How a subject strays from the plan: nightly bedtimes, naps, coffee, and time outdoors."""

from itertools import pairwise

import numpy as np

from testbed.core.agenda import during
from testbed.core.main_sleep import SHORTEST_MAIN_SLEEP_H
from testbed.core.streams import Streams
from testbed.subject.plans.bedtimes import Intent, Rest
from testbed.subject.plans.itinerary import DAY_MIN
from testbed.subject.plans.routine import Routine, Spell
from testbed.subject.sections.life import Life
from testbed.subject.sections.population import Population

_EVENING_MIN = 180
_OUTINGS_A_DAY = 3
_AHEAD_DAYS = 5  # travel can put the local date ahead of the wearable's
_LONGEST_BREAK_MIN = 15
_FIRST_CUP_MIN = 30  # after rising; assumed
_SECOND_CUP_MIN = 300


def lived_rests(routine: Routine, person: Population, streams: Streams) -> list[Rest]:
    """Each rest as it is attempted. It opens at `earliest_min`, with the evening before it."""
    late_min = streams.drift("bedtime", len(routine.days), 0.8, 60 * person.bedtime_sd_h).tolist()
    nap_luck = streams.generator("naps").random(len(routine.days)).tolist()
    sooner = streams.generator("nap times").exponential(size=len(routine.days)).tolist()
    rests = []
    for rest in routine.rests:
        night = rest.day - routine.days.start
        if rest.earliest_min >= routine.end_min:
            continue
        if rest.nap_share is not None:
            if nap_luck[night] >= rest.nap_share * person.nap_chance:
                continue
            sooner_min = min(
                round(rest.sooner_min * sooner[night]), rest.bed_min - rest.earliest_min
            )
            bed, rise = rest.bed_min - sooner_min, rest.rise_min - sooner_min
            rest = Rest(Intent.NAP, bed, rise, bed, rise, rest.day)
        if rest.intent == Intent.SLEEP:
            bed = max(rest.bed_min + round(late_min[night]), rest.earliest_min)
            rise = rest.rise_min + round(late_min[night] / 2)
            rest = rest._replace(
                bed_min=bed,
                rise_min=min(rise, rest.alarm_min)
                if rest.rise_min < rest.alarm_min
                else rest.rise_min,
                earliest_min=max(min(bed - _EVENING_MIN, rest.alarm_min), rest.earliest_min),
            )
        rests.append(rest)
    return rests


def cups_min(routine: Routine) -> list[int]:
    """Two drinks of caffeine for each long sleep: one after it, and one later or as work begins."""
    long_sleeps = [
        rest
        for rest in routine.rests
        if rest.intent == Intent.SLEEP
        and rest.rise_min - rest.bed_min >= 60 * SHORTEST_MAIN_SLEEP_H
    ]
    cups = []
    for rest, following in pairwise(long_sleeps):
        second_min = rest.rise_min + _SECOND_CUP_MIN
        starts_min = (
            start for start, _ in routine.shifts if second_min < start < following.bed_min
        )
        cups += [rest.rise_min + _FIRST_CUP_MIN, next(starts_min, second_min)]
    return sorted(
        minute for minute in cups if minute < min(routine.laboratory_min, routine.end_min)
    )


def outings(routine: Routine, life: Life, streams: Streams) -> list[Spell]:
    """Spells outdoors, between 08:00 and 21:00. One that falls in a shift is a short break."""
    days = range(routine.days.start, routine.end_min // DAY_MIN + _AHEAD_DAYS)
    shape = (len(days), _OUTINGS_A_DAY)
    clock_h = streams.generator("outing times").triangular(8, 15, 21, shape)
    mean_min = 60 * life.light.outdoors_h_per_day / _OUTINGS_A_DAY
    lengths_min = np.rint(streams.generator("outing lengths").exponential(mean_min, shape))
    spells = []
    for stay in routine.stays:
        noons = np.array([stay.minute_of(day, 12) for day in days])
        starts = np.rint(noons[:, None] + 60 * (clock_h - 12))
        at_work = during(routine.agenda.shifts_h, starts / 60)
        ends = starts + np.where(at_work, np.minimum(lengths_min, _LONGEST_BREAK_MIN), lengths_min)
        here = (starts >= stay.arrive_min) & (ends <= stay.depart_min) & (starts < ends)
        spells += np.column_stack([starts[here], ends[here]]).astype(int).tolist()
    return sorted(map(tuple, spells))
