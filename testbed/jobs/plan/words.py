"""A plan in plain words and local time."""

from datetime import timedelta
from itertools import groupby

import numpy as np

from testbed.control.planner.problem import LONGEST_DAYS
from testbed.core.hours import clock_text
from testbed.core.wording import paragraphs
from testbed.files import ical
from testbed.jobs.plan.result import AVOID, SEEK, SLEEP, Plan
from testbed.jobs.plan.trip import PlannedTrip

CAUTION = "This is a model's output for an average person, and not medical advice."
_LOW_AMPLITUDE = 0.5


def meanings(plan: Plan) -> dict[str, str]:
    return {
        SEEK: f'"Seek light" means {plan.problem.max_lux:,g} lux at the eye, the whole time.',
        AVOID: '"Avoid light" means darkness in the model. Dim rooms and dark glasses let some '
        "light through, so the real change may be slower.",
        SLEEP: '"Sleep" means darkness too. The model does not ask whether you can sleep then.',
    }


def day_name(trip: PlannedTrip, day: int) -> str:
    """Days count from that of arrival."""
    return f"{trip.arrival + timedelta(day):%a %Y-%m-%d}" if trip.dated else f"Day {day + 1}"


def headline(plan: Plan) -> str:
    shift_h = plan.shift_h
    zone = plan.trip.arrival.tzinfo
    shift = f"{'Delay' if shift_h > 0 else 'Advance'} of {abs(shift_h):g} h"
    place = f" ({zone})" if zone else ""
    return f"{shift if shift_h else 'No shift'}, arriving {_moment(plan.trip, 0)}{place}"


def advice(plan: Plan) -> str:
    notes = [*plan.trip.notes, *_clock_changes(plan)]
    if not len(plan.lit):
        nothing = "No schedule is needed: the model's clock counts as entrained on arrival."
        return paragraphs(f"{headline(plan)}.", nothing, *notes, caution(plan))
    bed, wake = (clock_text(minute / 60) for minute in plan.problem.sleep_min)
    usual = (
        f"A usual day, at home and after the plan, is sleep from {bed} to {wake} and "
        f"{plan.problem.max_lux:,g} lux at all other times."
    )
    return paragraphs(
        f"{headline(plan)}. All times are local.",
        _outcome(plan),
        _timetable(plan),
        *notes,
        *_warnings(plan),
        " ".join([*meanings(plan).values(), usual]),
        caution(plan),
    )


def calendar_text(plan: Plan) -> str:
    """Times are in UTC if the destination is known, and float if not."""
    end = (len(plan.lit), len(plan.lit), "entrained, by the model")
    events = [
        ical.Event(
            plan.trip.local(start_min),
            plan.trip.local(end_min),
            action.capitalize(),
            f"{meanings(plan).get(action, headline(plan) + '.')} {CAUTION}",
        )
        for start_min, end_min, action in [*plan.spells(), end]
    ]
    return ical.calendar_text(events, "plan")


def caution(plan: Plan) -> str:
    return f"{CAUTION} The model is {plan.clock}."


def _moment(trip: PlannedTrip, minute: int) -> str:
    return f"{day_name(trip, trip.day(minute))} at {trip.local(minute):%H:%M}"


def _outcome(plan: Plan) -> str:
    unplanned = (
        f"over {LONGEST_DAYS} days" if plan.unplanned_h is None else f"{plan.unplanned_h:.1f} h"
    )
    text = (
        f"The model's clock is entrained after {plan.entrained_h:.1f} h, on "
        f"{_moment(plan.trip, len(plan.lit))}. With usual days and no plan it takes {unplanned}."
    )
    if plan.settled_h is None:
        return f"{text} On usual days after the plan it drifts off again, and is slow to return."
    if plan.settled_h > plan.entrained_h:
        return f"{text} After the plan it strays, and stays entrained from {plan.settled_h:.1f} h."
    return text


def _timetable(plan: Plan) -> str:
    trip = plan.trip
    lines = []
    for day, spells in groupby(plan.spells(), lambda spell: trip.day(spell.start_min)):
        lines.append(day_name(trip, day))
        for start_min, end_min, action in spells:
            start = trip.local(start_min)
            end = trip.local(end_min)
            days = trip.day(end_min) - day
            later = "" if days == 0 else " next day" if days == 1 else f" {days} days later"
            lines.append(f"  {action:<11}  {start:%H:%M} to {end:%H:%M}{later}")
    return "\n".join(lines)


def _clock_changes(plan: Plan) -> list[str]:
    """Up to a week after the plan."""
    steps_min = np.diff(plan.trip.wall_min())[: len(plan.lit) + 7 * 1440] - 1
    return [
        f"Local clocks go {'forward' if step_min > 0 else 'back'} {abs(step_min)} min, to "
        f"{_moment(plan.trip, minute)}. "
        + (
            "The times above allow for it."
            if minute <= len(plan.lit)
            else "That is after the plan."
        )
        for minute, step_min in enumerate(steps_min, start=1)
        if step_min
    ]


def _warnings(plan: Plan) -> list[str]:
    behind_h, amplitude = plan.course(plan.lit)
    unwrapped_h = np.unwrap(behind_h, period=24)
    moved_h = unwrapped_h[-1] - unwrapped_h[0]
    warnings = []
    if amplitude.min() < _LOW_AMPLITUDE:
        warnings.append(
            f"On the way the model's rhythm weakens to {amplitude.min():.0%} of its "
            "usual amplitude. Small differences between you and the model matter most there."
        )
    elif moved_h * plan.shift_h < 0 and 1 < abs(plan.shift_h) < 12:
        way = "delays" if moved_h > 0 else "advances"
        warnings.append(f"The plan {way} the clock: the long way round is quicker here.")
    if lost_h := (plan.lit & ~plan.problem.awake[: len(plan.lit)]).sum() / 60:
        warnings.append(
            f"{lost_h:.1f} h of the light falls in your usual hours of sleep, and the plan does "
            "not make that sleep up. Leave out --any-hour to keep those hours dark."
        )
    return warnings
