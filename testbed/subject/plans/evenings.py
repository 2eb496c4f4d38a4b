"""Where saliva evenings fall in one subject's routine, and what they do to sleep."""

from typing import NamedTuple

from testbed.core.errors import Misfit
from testbed.core.hours import clock_text
from testbed.subject.plans.bedtimes import Rest
from testbed.subject.plans.itinerary import DAY_MIN, Stay
from testbed.subject.plans.routine import Routine
from testbed.subject.sections.saliva import Saliva


class Evening(NamedTuple):
    """The subject is awake in dim light from the first sample to the last."""

    day: int
    sample_min: range


def plan_evenings(saliva: Saliva | None, routine: Routine) -> list[Evening]:
    """In order. Bedtimes differ, so some people lose samples to a journey or the run's ends."""
    evenings: list[Evening] = []
    if saliva is None:
        return evenings
    free_min = 0
    for day in sorted(saliva.days):
        stay, due = _due(saliva, routine, day)
        start_min, stop_min = max(stay.arrive_min, free_min), min(stay.depart_min, routine.end_min)
        if taken := [minute for minute in due if start_min <= minute < stop_min]:
            evenings.append(Evening(day, range(taken[0], taken[-1] + 1, due.step)))
            free_min = taken[-1]
    return evenings


def check_evenings(saliva: Saliva, routine: Routine) -> None:
    """Raise `Misfit` unless every evening fits this routine, which is the median person's."""
    days = routine.end_min // DAY_MIN
    for i, day in enumerate(saliva.days):
        if day >= days:
            raise Misfit(
                f"The run ends at midnight on day {days}, before the evening of day {day} is "
                f"over. Choose an earlier day, or set days to {day + 1} or more.",
                *("saliva", "days", i),
            )
        stay, due = _due(saliva, routine, day)
        first, last = due[0], due[-1]
        if first < 0 or last >= routine.end_min:
            problem = "reaches outside the run"
        elif first < stay.arrive_min or last >= stay.depart_min:
            problem = "meets a flight or a slam shift"
        elif any(start < last and first < end for start, end in routine.shifts):
            problem = "meets a shift"
        else:
            continue
        since, until = (clock_text((m + stay.ahead_min(m)) / 60) for m in (first, last))
        raise Misfit(
            f"Sampling on day {day}, from {since} to {until} for the median bedtime, {problem}. "
            "Choose another day, or change before_bedtime_h and after_bedtime_h.",
            *("saliva", "days", i),
        )


def kept_awake(rests: list[Rest], evenings: list[Evening]) -> list[Rest]:
    """The parts of the rests that lie before and after the evenings."""
    for evening in evenings:
        first, last = evening.sample_min[0], evening.sample_min[-1]
        parts = []
        for rest in rests:
            if rest.alarm_min <= first or rest.earliest_min >= last:
                parts.append(rest)
                continue
            if rest.earliest_min < first:
                parts.append(rest._replace(alarm_min=first))
            if rest.alarm_min > last:
                parts.append(rest._replace(earliest_min=last))
        rests = parts
    return rests


def _due(saliva: Saliva, routine: Routine, day: int) -> tuple[Stay, range]:
    """The minutes of the samples, by the wall clock of the stay that holds most of them."""
    bedtime_h = (routine.agenda.usual_bedtime_h - 12) % 24 + 12
    before_min, after_min = round(60 * saliva.before_bedtime_h), round(60 * saliva.after_bedtime_h)
    options = []
    for stay in routine.stays:
        bed_min = stay.minute_of(day - 1, bedtime_h)
        due = range(bed_min - before_min, bed_min + after_min + 1, saliva.every_min)
        options.append((min(due[-1], stay.depart_min) - max(due[0], stay.arrive_min), stay, due))
    return max(options, key=lambda option: option[0])[1:]
