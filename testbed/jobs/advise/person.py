"""A real person as a scenario: the user's own, filled in from the recording and made liveable."""

from copy import deepcopy
from dataclasses import dataclass, replace
from datetime import timedelta, timezone
from math import ceil
from typing import Any

import pandas as pd

from testbed.arms.recording_checks import too_still_remarks
from testbed.core.agenda import Agenda
from testbed.core.errors import InputError
from testbed.core.hours import clock_text
from testbed.core.samples import Samples
from testbed.documents.document import Changes, Document, children
from testbed.documents.explain import validate
from testbed.files.shipped import SHIPPED_FOLDER
from testbed.jobs.advise.live.setup import Setup, arm_named, only_cell, set_up
from testbed.jobs.advise.request import Request
from testbed.jobs.advise.times import Calendar, ZonedRecording
from testbed.jobs.advise.usual_sleep import Sleep, usual_sleep_h
from testbed.plugins.lookup import CONTROLLERS
from testbed.plugins.named import DEFAULT_ESTIMATOR
from testbed.scenario.schema import Scenario
from testbed.scenario.study import ScenarioSource, changed, open_scenario, study_of
from testbed.subject.plans.nights import ADVISED
from testbed.subject.sections.life import Life

# For each of these keys that the arm leaves out.
_LIVEABLE = {
    "lamp_h_per_day": 2,
    "glasses_h_per_day": 4,
    "no_lamp": ["day-shift", "commute", "flight"],
    "no_glasses": ["day-shift", "night-shift"],
    "commute_transmission": 0.15,
    "shortest_spell_min": 15,
    "spells_per_day": 2,
}
# Of the clocks, it foretells best how real people shifted in published trials.
FORECAST_CLOCK = "jfk-fitted"
_PILL_MG = 0.5  # assumed
_USUAL_DAYS = Scenario.model_fields["days"].default
# Further from the scenario's dates than this, one of the two is more likely wrong.
_MOST_DAYS_BEFORE, _MOST_DAYS_AFTER = 14, 60


@dataclass(frozen=True)
class Advisee:
    """`samples` are on the scenario's clock, and advice is wanted from `start_min` to `end_min`."""

    setup: Setup
    calendar: Calendar
    samples: Samples
    start_min: int
    end_min: int
    controller: str
    notes: list[str]

    @property
    def agenda(self) -> Agenda:
        return self.setup.routine.agenda


def own_scenario(source: ScenarioSource | None, settings: Changes) -> tuple[Document, list[str]]:
    """With the names of the arms that it had before `settings`.

    A shipped scenario is nobody's own, so it lends neither its dates nor its place.
    """
    document = open_scenario({"format": 1} if source is None else source)
    own_arms = list(_section(document, "controllers"))
    data = deepcopy(document.data)
    if source is None:
        data["life"] = {"roster": "-"}
    elif document.folder and document.folder.is_relative_to(SHIPPED_FOLDER):
        data["life"] = {k: v for k, v in data["life"].items() if k not in ("start", "place")}
        data.pop("sweep", None)
    document = changed(replace(document, data=data), settings)
    if not isinstance(document.data.get("life", {}), dict):
        validate(Scenario, document)  # it refuses, where filling in would hide the fault
    return document, own_arms


def home_zone(document: Document) -> str | None:
    placed = "place" in _section(document, "life")
    return _life(document, "place").place.timezone if placed else None


def person_of(
    document: Document,
    own_arms: list[str],
    has_scenario: bool,
    worn: ZonedRecording,
    request: Request,
) -> Advisee:
    """What is filled in depends on the values of keys, so one at its default changes nothing."""
    notes: list[str] = []
    start = worn.start_of_advice(request.start)
    document = _placed(document, worn)
    document, start = _dated(document, start, has_scenario, request, notes)
    document, name = _with_one_arm(document, own_arms, request, notes)
    document = document.with_value("wearable", {"epoch_s": worn.epoch_s}, "the recording")

    cell = only_cell(study_of(document))
    setup = set_up(cell, name)
    calendar = Calendar(setup.routine, worn.zone)
    step_min = setup.arm.interval_min
    start_min = ceil(round(60 * calendar.hours(start), 3) / step_min) * step_min
    samples = worn.samples(calendar, start_min)
    too_still = too_still_remarks(samples)
    notes += too_still
    usual_h, source = usual_sleep_h(worn, samples, bool(too_still), calendar, start_min)
    document = _with_sleep(document, request, usual_h, source, notes)
    if not any(map(_section(document, "life").get, ("roster", "roster_file"))):
        notes.append(
            "The scenario has no roster, so five day shifts a week are assumed from day 1."
        )
    if cell.scenario.life.protocol or cell.scenario.controllers[name].protocol:
        notes.append("The scenario's protocol is for virtual people, and was left out.")
    setup = set_up(only_cell(study_of(document)), name, planning=ADVISED)
    end_min = start_min + 1440 * request.days
    return Advisee(setup, calendar, samples, start_min, end_min, name, notes)


def _section(document: Document, key: str) -> Any:
    return children(document.data.get(key))


def _life(document: Document, key: str) -> Life:
    """With one key checked, while the rest may not fit together yet."""
    data = {"format": 1, "life": {key: document.data["life"][key]}}
    return validate(Scenario, replace(document, data=data)).life


def _placed(document: Document, worn: ZonedRecording) -> Document:
    """No advice depends on the latitude and longitude."""
    if home_zone(document):
        return document
    named = not isinstance(worn.zone, timezone | None)
    trips = children(_section(document, "life").get("trips")).values()
    if not named and any("to" in children(trip) for trip in trips):
        raise InputError(
            f"{document.where(('life', 'trips'))}: a trip to a named place needs a home to start "
            "from. Give life.place, or --timezone with a name such as Europe/Berlin."
        )
    place = {"latitude": 0, "longitude": 0, "timezone": str(worn.zone) if named else "UTC"}
    return document.with_value("life.place", place, "--timezone")


def _dated(
    document: Document, start: pd.Timestamp, has_scenario: bool, request: Request, notes: list[str]
) -> tuple[Document, pd.Timestamp]:
    """With a day 1, a target, and days enough. Advice does not start before day 1."""
    days = document.data.get("days", _USUAL_DAYS)
    life = _section(document, "life")
    today = start.date()
    if "start" in life:
        first = _life(document, "start").start
    else:
        first = today if has_scenario else today - timedelta(1)  # a target holds from noon
        document = document.with_value("life.start", first, "the recording's dates")
        if has_scenario:
            notes.append(
                f"Day 1 of the scenario is taken to be {first:%a %Y-%m-%d}; see life.start."
            )
    elapsed = (today - first).days
    if days == _USUAL_DAYS and life.get("roster_file"):
        days = max(elapsed, 0) + request.days  # the table must cover the days, so take no more
    if type(days) is int and days > 0:  # or else the scenario's own check speaks
        if not -_MOST_DAYS_BEFORE <= elapsed < days + _MOST_DAYS_AFTER:
            raise InputError(
                f"{document.where(('life', 'start'))}: the scenario runs from {first} to "
                f"{first + timedelta(days - 1)}, but advice would start on {today}. Give a "
                "recording that ends near those dates, or move the scenario with --set "
                f"life.start={today}."
            )
        if elapsed < 0:
            start, elapsed = pd.Timestamp(first, tz=start.tz), 0
            notes.append("The advice starts with day 1 of the scenario.")
        if elapsed + request.days > days:
            notes.append(f"The scenario's life is taken to go on after its {days} days.")
        # Two more, for a last spell that runs on.
        document = document.with_value("days", max(days, elapsed + request.days + 2), "--days")
    if request.target_dlmo_h is not None:
        target = {"dlmo": clock_text(request.target_dlmo_h), "from_day": max(elapsed, 1)}
        document = document.with_value("life.target", target, "--target-dlmo")
    return document, start


def _with_one_arm(
    document: Document, own_arms: list[str], request: Request, notes: list[str]
) -> tuple[Document, str]:
    if not document.data.get("estimators"):
        document = document.with_value("estimators", {DEFAULT_ESTIMATOR: {}}, document.name)
    scenario = validate(Scenario, document)
    name = request.controller
    if name is None and all(arm.type == "none" for arm in scenario.controllers.values()):
        name = "mpc"
    if name not in CONTROLLERS:
        name = arm_named(scenario, name)
    arm = dict(children(_section(document, "controllers").get(name)))
    # An arm of the user's scenario chooses its own clock. Listed steps need none.
    plans = arm.get("type", name) in ("mpc", "schedule") and arm.get("steps") is None
    if plans and name not in own_arms:
        arm.setdefault("clock", FORECAST_CLOCK)
    arm["liveable"] = _LIVEABLE | arm.get("liveable", {})
    levers = arm["levers"] = dict(arm.get("levers", {}))
    pill_mg = levers.get("melatonin_mg")
    levers["melatonin_mg"] = (pill_mg or _PILL_MG) if request.melatonin else 0
    if pill_mg and not request.melatonin:
        notes.append("The scenario allows melatonin, but it is advised only with --melatonin.")
    if levers.pop("dim_h_per_day", 0):
        notes.append("The scenario allows dimming the home, which `advise` does not use.")
    feed = arm.get("estimator") or next(iter(scenario.estimators))
    only = {"controllers": {name: arm}, "estimators": {feed: document.data["estimators"][feed]}}
    return replace(document, data=document.data | only), name


def _with_sleep(
    document: Document, request: Request, usual_h: Sleep, source: str, notes: list[str]
) -> Document:
    """A distribution describes other people, so only a plain bedtime is taken as this one's."""
    population = _section(document, "population")
    own = {key: value for key, value in population.items() if not isinstance(value, dict)}
    bed_h, length_h = usual_h
    if request.sleep:
        bed_h, wake_h = request.sleep
        length_h = wake_h - bed_h
    given = {"bedtime": clock_text(bed_h), "time_in_bed_h": length_h}
    if not request.sleep and "bedtime" not in own:
        until = clock_text(bed_h + own.get("time_in_bed_h", length_h))
        notes.append(
            f"Usual sleep is taken to be {given['bedtime']}-{until}, {source}. If that is wrong, "
            "give --sleep."
        )
    own.pop("age_y", None)  # their own sleep is known, so age must not move it
    values = {"free_day_delay_h": 0} | (own | given if request.sleep else given | own)
    return replace(document, data=document.data | {"population": values})
