"""A protocol's steps on one subject's minutes."""

from collections.abc import Iterator, Sequence

import numpy as np

from testbed.core.agenda import DEEP_NIGHT_H
from testbed.core.errors import Misfit
from testbed.core.hours import clock_text
from testbed.core.spectrum import weight
from testbed.subject.plans.evenings import Evening
from testbed.subject.plans.itinerary import DAY_MIN
from testbed.subject.plans.routine import Routine
from testbed.subject.sections.life import Life
from testbed.subject.sections.population import Population
from testbed.subject.sections.protocol import LASTING, ProtocolStep
from testbed.subject.sections.roster import FREE

# What holds in one minute. NaN leaves it to ordinary life. `sleep` is 1 or 0. Each has a weight,
# which is what its light is worth to the clock.
IMPOSED = np.dtype([(key + part, float) for key in LASTING for part in ("", "_weight")])
_USUAL_DLMO_TO_BED_H = 2.5  # for checks, which come before anyone is simulated


def usual_times_h(
    routine: Routine, life: Life, person: Population, dlmo_h: float = np.nan
) -> dict[str, float]:
    """Each anchor in hours from a date's midnight. Bedtime and DLMO are those of its evening."""
    bedtime_h = (routine.agenda.usual_bedtime_h - 12) % 24 + 12
    in_bed_h = life.laboratory.bed_h if life.laboratory else person.time_in_bed_h
    dlmo_h = bedtime_h - _USUAL_DLMO_TO_BED_H if np.isnan(dlmo_h) else (dlmo_h - 12) % 24 + 12
    return {"": 0.0, "bedtime": bedtime_h, "waking": (bedtime_h + in_bed_h) % 24, "dlmo": dlmo_h}


def timetable(
    steps: Sequence[ProtocolStep], routine: Routine, usual_h: dict[str, float]
) -> tuple[np.ndarray, dict[int, dict[str, float]]]:
    """What is imposed in each minute of the run, and the doses of each minute that has any."""
    imposed = np.full(routine.end_min, np.nan, IMPOSED)
    doses: dict[int, dict[str, float]] = {}
    for step in steps:
        lasting = step.lasting()
        for start_min in _starts_min(step, routine, usual_h):
            for key, value in lasting.items():
                end_min = start_min + round(60 * (step.hours or LASTING[key] or 0))
                spell = imposed[max(start_min, 0) : max(end_min, 0)]
                spell[key], spell[f"{key}_weight"] = value, _weight(step, key)
            if step.doses() and 0 <= start_min < routine.end_min:
                doses.setdefault(start_min, {}).update(step.doses())
    return imposed, doses


def check_protocol(
    steps: Sequence[ProtocolStep],
    routine: Routine,
    usual_h: dict[str, float],
    evenings: list[Evening],
) -> None:
    """Raise `Misfit` unless every step fits this routine, which is the median person's."""
    in_bed = timetable(steps, routine, usual_h)[0]["sleep"] == 1
    duties = [("a shift", *spell) for spell in routine.shifts]
    duties += [("saliva sampling", taken[0], taken[-1]) for _, taken in evenings]
    for i, step in enumerate(steps):
        loc: tuple[str, int] = ("protocol", i)
        starts_min = list(_starts_min(step, routine, usual_h))
        if not starts_min:
            raise Misfit("None of its days is of this kind. Check the roster.", *loc, "only")
        if min(starts_min) < 0:
            raise Misfit("This would start before the run does. Make it later.", *loc)
        if (last_min := max(starts_min)) >= routine.end_min:
            raise Misfit(
                f"This would start on day {1 + last_min // DAY_MIN}, and the run has only "
                f"{routine.end_min // DAY_MIN} days. Make it earlier, or lengthen the run.",
                *loc,
            )
        for start_min in starts_min:
            end_min = start_min + max(round(60 * (step.hours or 0)), 1)
            if "lux" in step.lasting() and in_bed[start_min:end_min].all():
                raise Misfit(
                    f"At {_told(start_min, routine)} another step has the person in bed, in the "
                    "dark, for all of this light. Move one of them.",
                    *loc,
                )
            for duty, since_min, until_min in duties if step.sleep else ():
                first = max(start_min, since_min)
                if in_bed[first : max(min(end_min, until_min), 0)].any():
                    raise Misfit(
                        f"At {_told(first, routine)} this sleep meets {duty}. Move one of them.",
                        *loc,
                    )


def _weight(step: ProtocolStep, key: str) -> float:
    if key.startswith("glasses"):
        return step.glasses_melanopic_ratio
    if step.melanopic_ratio is None:
        return 1.0 if key == "lux" else np.nan
    return weight(step.melanopic_ratio)


def _starts_min(step: ProtocolStep, routine: Routine, usual_h: dict[str, float]) -> Iterator[int]:
    for turn in range(step.days):
        date = step.day - 1 + turn
        if _is_kept(step.only, date, routine):
            clock_h = usual_h[step.at.anchor] + step.at.hours + turn * step.later_h_per_day
            first_min = _minute_of(date, clock_h, routine)
            yield from (first_min + round(60 * k * step.pulse_every_h) for k in range(step.pulses))


def _minute_of(date: int, clock_h: float, routine: Routine) -> int:
    """By the wall clock where the person is. In flight, that of the place which they left."""
    for stay in reversed(routine.stays):
        if (minute := stay.minute_of(date, clock_h)) >= stay.arrive_min:
            break
    return minute


def _is_kept(only: str | None, date: int, routine: Routine) -> bool:
    if only is None:
        return True
    night_min = _minute_of(date, DEEP_NIGHT_H, routine)
    after_night = any(start <= night_min < end for start, end in routine.shifts)
    if only == "after-night-shift":
        return after_night
    if only == "day-before-free-day":
        return _is_kept("free-day", date + 1, routine)
    return routine.letters[date : date + 1] == [FREE] and not after_night


def _told(minute: int, routine: Routine) -> str:
    local_h = float(routine.agenda.local_h(minute / 60))
    return f"{clock_text(local_h)} on day {1 + int(local_h // 24)}"
