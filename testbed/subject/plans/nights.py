"""How a person fits each night's sleep round their duties. The body decides how much they get.

A night that no duty touches is slept as usual. One that a duty cuts into is split round it: an
early night or a nap before, and after it as much as the hour allows. Sleep that is
still missing is made up on the next free nights.
"""

from bisect import bisect_right
from math import inf
from typing import NamedTuple

from testbed.core.main_sleep import SHORTEST_MAIN_SLEEP_H
from testbed.subject.plans.bedtimes import PATIENCE_MIN, Busy, Intent, Rest
from testbed.subject.plans.itinerary import DAY_MIN, FOREVER_MIN, Stay
from testbed.subject.sections.population import Population


class Planning(NamedTuple):
    """What all people have in common when they plan. Times are in minutes."""

    earlier_share: float  # of the night that a duty takes, by which bedtime comes earlier
    spare_min: float  # between getting up and getting ready
    nap_min: float  # before a night's work
    nap_ahead_min: float  # the mean time from its end until getting ready
    nap_until_min: float  # after the usual bedtime; leaving later than this makes it an early night
    # This long after the usual bedtime, nobody goes to bed any more after work.
    too_late_min: float
    too_late_between_nights_min: float
    lateness_power: float  # see `_after_duty`
    siesta_share: float  # of a person's chance to nap, on a free afternoon
    made_up_share: float = 0.2  # of the missing sleep, at each end of a free night; assumed
    step_min: int = 1  # to which a change of the usual night is rounded


# Fitted to train crews' diaries by benchmarks/fit_sleep.py.
PLANNING = Planning(
    earlier_share=0.512,
    spare_min=16.9,
    nap_min=152,
    nap_ahead_min=96.8,
    nap_until_min=70.8,
    too_late_min=1050,
    too_late_between_nights_min=3230,
    lateness_power=1.53,
    siesta_share=0.408,
)
# Real people are advised to take all the time that their duties leave, and not what crews settle
# for. Only the sleep after the last night is short. These are our choices.
ADVISED = PLANNING._replace(
    earlier_share=2 / 3,
    spare_min=0,
    too_late_min=750,
    too_late_between_nights_min=inf,
    lateness_power=3,
    made_up_share=0,
    step_min=15,
)
# The rest are assumed.
_MAIN_MIN = round(60 * SHORTEST_MAIN_SLEEP_H)
_SHORTEST_NAP_MIN = 45
_BETWEEN_SLEEPS_MIN = 90
_SIESTA_MIN = 100
_SIESTA_BEFORE_BED_MIN = 510
_LIE_IN_MIN = 120
_FREE_MORNING_MIN = 240  # with so long to the next duty, it is the night before a free day
_EARLIEST_MIN = 300  # the most by which bedtime comes earlier
_UNWINDING_MIN = 60  # so soon after work, nobody has an early night
_REMEMBERED_SHARE = 0.5  # of the missing sleep, from one night to the next


def rests_in(
    stay: Stay, days: range, busy: list[Busy], person: Population, planning: Planning | None = None
) -> list[Rest]:
    """The plan for each night of a stay. `busy` is in order, without overlaps."""
    planning = planning or PLANNING
    ends = [spell.end_min for spell in busy]
    padded = [Busy(-FOREVER_MIN, -FOREVER_MIN), *busy, *[Busy(FOREVER_MIN, FOREVER_MIN)] * 2]
    rests: list[Rest] = []
    missing_min = 0.0
    for day in days:
        bed = stay.minute_of(day, person.bedtime)
        rise = stay.minute_of(day, person.bedtime + person.time_in_bed_h)
        if bed >= stay.depart_min or rise - _MAIN_MIN < stay.arrive_min:
            continue
        i = bisect_right(ends, bed)
        last, coming, later = padded[i : i + 3]
        night = _Night(day, bed, rise, last.end_min, coming, planning)
        if coming.start_min >= rise:
            _add(rests, _siesta(night), person.nap_chance)
            planned_min = _add(rests, _free_night(night, person, missing_min), 1.0)
        else:
            planned_min = _add(rests, _before_duty(night), person.nap_chance)
            planned_min += _add(rests, _after_duty(night, later, planned_min), person.nap_chance)
        missing_min = max(_REMEMBERED_SHARE * missing_min + rise - bed - planned_min, 0.0)
    return rests


class _Night(NamedTuple):
    day: int
    bed_min: int  # as usual
    rise_min: int
    free_min: int  # when the duty before it was over
    duty: Busy  # the first that ends after bedtime
    planning: Planning

    def rounded(self, minutes: float) -> int:
        return self.planning.step_min * round(minutes / self.planning.step_min)


def _siesta(night: _Night) -> Rest | None:
    bed = night.bed_min - _SIESTA_BEFORE_BED_MIN
    rise = bed + _SIESTA_MIN
    if night.free_min > bed - _FREE_MORNING_MIN or night.duty.start_min < night.bed_min:
        return None
    return Rest(Intent.NAP, bed, rise, bed, rise, night.day, night.planning.siesta_share)


def _free_night(night: _Night, person: Population, missing_min: float) -> Rest:
    day, bed, rise, free_min, duty, planning = night
    made_up_min = round(planning.made_up_share * missing_min)
    if duty.start_min < rise + _FREE_MORNING_MIN:
        return Rest(Intent.SLEEP, max(bed - made_up_min, free_min), rise, free_min, rise, day)
    delay_min = round(60 * person.free_day_delay_h)
    bed += delay_min - made_up_min
    rise += delay_min + made_up_min
    alarm = min(duty.start_min, rise + _LIE_IN_MIN)
    return Rest(Intent.SLEEP, max(bed, free_min), min(rise, alarm), free_min, alarm, day)


def _before_duty(night: _Night) -> Rest | None:
    day, bed, rise, free_min, duty, planning = night
    alarm = duty.start_min - round(planning.spare_min)
    if duty.start_min >= bed + (_MAIN_MIN / 3 if duty.flight else planning.nap_until_min):
        lost_min = rise - alarm
        earlier_min = night.rounded(min(planning.earlier_share * lost_min, _EARLIEST_MIN))
        # With so little time, nobody waits to feel sleepy.
        patience_min = max(PATIENCE_MIN - lost_min // 2, 0)
        bed = max(bed - earlier_min, min(free_min + _UNWINDING_MIN, bed), free_min)
        return Rest(Intent.SLEEP, bed, alarm, free_min, alarm, day, patience_min=patience_min)
    if duty.flight or duty.end_min <= rise - _MAIN_MIN:  # there is sleep to be had tonight
        return None
    bed = max(alarm - round(planning.nap_min), free_min)
    return Rest(
        Intent.NAP, bed, alarm, free_min, alarm, day, 1.0, sooner_min=planning.nap_ahead_min
    )


def _after_duty(night: _Night, later: Busy, slept_min: float) -> Rest | None:
    """It falls from a whole night to nothing, as 1 − (late/too late)^power."""
    day, usual_bed, usual_rise, _, duty, planning = night
    if duty.flight and duty.end_min > usual_rise - _MAIN_MIN:  # they doze in the cabin instead
        return None
    bed = duty.end_min
    works_next_night = later.start_min < usual_bed + DAY_MIN + _MAIN_MIN < later.end_min
    too_late_min = (
        planning.too_late_between_nights_min if works_next_night else planning.too_late_min
    )
    lost_share = ((bed - usual_bed) / too_late_min) ** planning.lateness_power
    length_min = night.rounded((usual_rise - usual_bed) * (1 - lost_share))
    up_min = later.start_min - round(planning.spare_min)
    rise = min(bed + length_min, up_min)
    if length_min < _MAIN_MIN <= slept_min:
        return Rest(Intent.NAP, bed, rise, bed, rise, day, nap_share=1.0)
    # After the last night, people cut their sleep short so as to sleep again that night.
    cuts_short = bed > usual_rise and not works_next_night
    alarm = rise if cuts_short else min(rise + _LIE_IN_MIN, up_min)
    return Rest(Intent.SLEEP, bed, rise, duty.end_min, alarm, day)


def _add(rests: list[Rest], rest: Rest | None, nap_chance: float) -> float:
    """Put it after the others if there is room, and return the minutes that it promises."""
    if rest is None:
        return 0.0
    if rests and rest.earliest_min < rests[-1].alarm_min + _BETWEEN_SLEEPS_MIN:
        last = rests[-1]
        up_min = last.rise_min + _BETWEEN_SLEEPS_MIN
        bed = max(rest.bed_min, up_min)
        if rest.rise_min - bed >= _SHORTEST_NAP_MIN and last.alarm_min > bed - _BETWEEN_SLEEPS_MIN:
            rests[-1] = last._replace(alarm_min=bed - _BETWEEN_SLEEPS_MIN)
        earliest = max(rest.earliest_min, rests[-1].alarm_min, up_min)
        rest = rest._replace(bed_min=bed, earliest_min=earliest)
    length_min = rest.rise_min - rest.bed_min
    if length_min < _SHORTEST_NAP_MIN:
        return 0.0
    rests.append(rest)
    return length_min * (1.0 if rest.nap_share is None else rest.nap_share * nap_chance)
