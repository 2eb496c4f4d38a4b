"""One subject's plan for the whole run: shifts, flights and intended sleep, in minutes."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from testbed.core.agenda import LONGEST_HORIZON_DAYS, Agenda
from testbed.core.samples import Floats
from testbed.core.streams import Streams
from testbed.subject.plans.bedtimes import (
    Busy,
    Intent,
    Rest,
    rests_in_flight,
    rests_in_laboratory,
)
from testbed.subject.plans.itinerary import DAY_MIN, FOREVER_MIN, Stay, zone_changes
from testbed.subject.plans.nights import Planning, rests_in
from testbed.subject.plans.shifts import Shift, planned_shifts
from testbed.subject.plans.targets import plan_target
from testbed.subject.sections.life import Life
from testbed.subject.sections.population import Population
from testbed.subject.sections.roster import FREE, REST_H

# Subjects live their baseline for this long before day 1, so that they start entrained to it.
LEAD_IN_DAYS = 28
START_MIN = -LEAD_IN_DAYS * DAY_MIN

_GETTING_READY_MIN = 45
_WINDING_DOWN_MIN = 30
_AIRPORT_MIN = 120

Spell = tuple[int, int]


@dataclass(frozen=True)
class Routine:
    end_min: int
    days: range  # the dates that are planned; date 0 is day 1
    letters: list[str]  # the shift worked on each date of the run
    stays: list[Stay]
    shifts: list[Spell]
    flights: list[Spell]
    rests: list[Rest]
    commute_min: int
    laboratory_min: int  # when the subject moves into the laboratory
    agenda: Agenda


def plan_routine(
    life: Life,
    person: Population,
    days: int,
    stays: list[Stay],
    streams: Streams,
    planning: Planning | None = None,
) -> Routine:
    end_min = days * DAY_MIN
    dates = range(-LEAD_IN_DAYS - 1, days + LONGEST_HORIZON_DAYS + 1)
    flights = [(a.depart_min, b.arrive_min) for a, b in pairwise(stays)]
    flights = [(depart, arrive) for depart, arrive in flights if depart < arrive]
    commute_min = round(life.commute_min)
    lab, laboratory_min = life.laboratory, FOREVER_MIN
    if lab:
        laboratory_min = START_MIN
        if lab.from_day is not None:
            laboratory_min = stays[0].minute_of(lab.from_day - 1, lab.lights_on)

    planned = planned_shifts(life, dates, streams)
    worked = [shift for shift in _worked(planned, stays) if shift[2] <= laboratory_min]
    shifts = [(start, end) for _, start, end, _ in worked]
    letter_on = {day: letter for day, _, _, letter in worked}
    letters = [letter_on.get(day, FREE) for day in range(days)]
    before_min, after_min = commute_min + _GETTING_READY_MIN, commute_min + _WINDING_DOWN_MIN
    busy = _merged(
        [Busy(start - before_min, end + after_min) for start, end in _duties(shifts)]
        + [Busy(start - _AIRPORT_MIN, end + _AIRPORT_MIN, flight=True) for start, end in flights]
    )
    rests = [rest for stay in stays for rest in rests_in(stay, dates, busy, person, planning)]
    for origin, destination in pairwise(stays):
        rests += rests_in_flight(origin, destination.arrive_min, person)
    rests = [_ended_by(rest, laboratory_min) for rest in rests if rest.bed_min < laboratory_min]
    if lab:
        for stay in stays:
            rests += rests_in_laboratory(stay, lab, START_MIN, dates.stop * DAY_MIN)
    rests = _in_sequence(rests)

    zones = zone_changes(stays, dates.stop * DAY_MIN)
    since_min, ahead_min = np.array(zones).T
    arrivals_h = tuple(stay.arrive_min / 60 for stay in stays[1:] if stay.arrive_min < end_min)
    nights = (Intent.SLEEP, Intent.SCHEDULED)
    agenda = Agenda(
        shifts_h=_hours(shifts),
        flights_h=_hours(flights),
        sleeps_h=_hours([(rest.bed_min, rest.rise_min) for rest in rests if rest.intent in nights]),
        moves_h=arrivals_h,
        zone_since_h=since_min / 60,
        zone_ahead_h=ahead_min / 60,
        usual_bedtime_h=(lab.lights_on - lab.bed_h if lab else person.bedtime) % 24,
        target=plan_target(life, stays, zones, shifts, end_min),
        commute_h=commute_min / 60,
    )
    return Routine(
        end_min, dates, letters, stays, shifts, flights, rests, commute_min, laboratory_min, agenda
    )


def _worked(planned: list[Shift], stays: list[Stay]) -> list[tuple[int, int, int, str]]:
    """(date, start, end, letter) in local time. A shift that a journey cuts into is not worked."""
    shifts: list[tuple[int, int, int, str]] = []
    for stay in stays:
        for day, letter, hours in planned:
            start, end = stay.minute_of(day, hours.start_h), stay.minute_of(day, hours.end_h)
            # The baseline's last shift may run into the roster's first.
            start = max(start, shifts[-1][2]) if shifts else start
            if stay.arrive_min + _AIRPORT_MIN <= start < end <= stay.depart_min - _AIRPORT_MIN:
                shifts.append((day, start, end, letter))
    return shifts


def _duties(shifts: list[Spell]) -> list[Spell]:
    """The parts of a split shift as one, so that sleep is planned after them and not between."""
    duties: list[Spell] = []
    for start, end in shifts:
        if duties and start - duties[-1][1] < 60 * REST_H:
            start = duties.pop()[0]
        duties.append((start, end))
    return duties


def _merged(spells: list[Busy]) -> list[Busy]:
    merged: list[Busy] = []
    for spell in sorted(spells):
        if merged and spell.start_min <= merged[-1].end_min:
            last = merged.pop()
            spell = Busy(last.start_min, max(last.end_min, spell.end_min), spell.flight)
        merged.append(spell)
    return merged


def _ended_by(rest: Rest, minute: int) -> Rest:
    if rest.alarm_min <= minute:
        return rest
    return rest._replace(rise_min=min(rest.rise_min, minute), alarm_min=minute)


def _in_sequence(rests: list[Rest]) -> list[Rest]:
    """In order, leaving out any that would begin before the one before it is over."""
    kept: list[Rest] = []
    for rest in sorted(rests, key=lambda rest: rest.bed_min):
        if not kept or rest.bed_min >= kept[-1].alarm_min:
            kept.append(rest)
    return kept


def _hours(spells: list[Spell]) -> Floats:
    return np.array(spells, float).reshape(-1, 2) / 60
