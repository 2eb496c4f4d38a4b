"""`testbed.advise`."""

import datetime as dt
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from testbed.core.errors import InputError
from testbed.core.wording import duration
from testbed.documents.document import Changes
from testbed.files.store import Files, Out, Store
from testbed.jobs.advise import doubt, words
from testbed.jobs.advise.identity import identity_of
from testbed.jobs.advise.outlook import look_ahead, planned_sleep
from testbed.jobs.advise.person import Advisee, home_zone, own_scenario, person_of
from testbed.jobs.advise.request import Request
from testbed.jobs.advise.result import Consultation, Guidance, dlmos_in, spells_in
from testbed.jobs.advise.times import ZonedRecording, read_worn
from testbed.scenario.study import ScenarioSource


def advise(
    recording: str | PathLike[str] | pd.DataFrame | list[Any],
    out: Out = None,
    *,
    target_dlmo: str | dt.time | None = None,
    scenario: ScenarioSource | None = None,
    days: int = 5,
    start: str | dt.date | None = None,
    sleep: str | None = None,
    melatonin: bool = False,
    controller: str | None = None,
    settings: Changes = (),
    **read_options: Any,
) -> Guidance:
    """Advice for the `days` after a real recording, written to `out` if given.

    It is a research tool and not medical advice. Give `target_dlmo` as "21:00", or a `scenario`
    with the person's roster and trips, or both. `start` is "now" or a local time; by default the
    recording's end. `sleep` is the usual sleep, as "23:00-07:00"; by default from the scenario or
    the recording. `controller` names an arm of the scenario or a built-in controller. `settings`
    changes the scenario by dotted keys. The rest goes to `read_recording`.
    """
    if target_dlmo is None and scenario is None:
        raise InputError(
            "Say what the advice is for: give --target-dlmo HH:MM, or --scenario with the person's "
            "roster and trips."
        )
    request = Request(target_dlmo, days, start, sleep, melatonin, controller)
    document, own_arms = own_scenario(scenario, settings)
    identity, formerly = identity_of(
        None if out is None else recording,  # A long DataFrame is slow to digest.
        read_options,
        scenario,
        request.target_dlmo_h,
        _STORE.earlier(out)["identity"],
    )
    with _STORE.open(out, identity, **formerly) as save:
        worn = read_worn(recording, home_zone(document), read_options)
        person = person_of(document, own_arms, scenario is not None, worn, request)
        person.notes.extend(_time_notes(person, worn, start))
        if worn.recording.notes:
            person.notes.append(" ".join(["On reading the recording:", *worn.recording.notes]))
        found = _consult(person)
        save(found)
    return Guidance(*found.tables(local=False), found.withheld, words.text(found))


def _consult(person: Advisee) -> Consultation:
    if reason := doubt.why_no_estimate(person):
        return Consultation(person, reason, spells_in(planned_sleep(person), person), [])
    advised = unadvised = look_ahead(person, person.start_min)
    lost_min = None
    if not (reason := doubt.why_no_direction(person, unadvised)):
        advised = look_ahead(person, len(unadvised.lived))
        if (lost_min := doubt.lost_min(person, advised)) is not None:
            advised = look_ahead(person, lost_min)
    dlmo_h = float(person.agenda.local_h(advised.time_h[0]) - advised.phase_h[0]) % 24
    first = (dlmo_h, float(advised.sd_h[0])) if np.isfinite(dlmo_h + advised.sd_h[0]) else None
    spells = spells_in(advised.lived, person)
    dlmos = dlmos_in(advised, unadvised, person)
    return Consultation(person, reason, spells, dlmos, first, lost_min)


def _time_notes(person: Advisee, worn: ZonedRecording, start: Any) -> list[str]:
    calendar = person.calendar
    agenda = person.agenda
    if worn.zone is None:
        notes = [
            "Home is taken to be on the clock of the recording's last row. Give --timezone to "
            "allow for daylight saving."
            + " Without it, the tables keep to that clock after a trip."
            * bool(agenda.moves_h)
        ]
    else:
        notes = [f"The advice is in local time, and home is on {worn.zone}."]
    steps_min = np.rint(60 * np.diff(agenda.zone_ahead_h))
    for since_h, step_min in zip(agenda.zone_since_h[1:], steps_min, strict=True):
        if step_min and person.start_min < 60 * since_h < person.end_min:
            notes[0] += (
                f" Local time goes {'forward' if step_min > 0 else 'back'} {abs(step_min) / 60:g} "
                f"h, to {calendar.wall(60 * since_h):%a %Y-%m-%d at %H:%M}."
            )
    end = worn.end if worn.zone else worn.end.tz_localize(dt.UTC)
    age_s = (pd.Timestamp.now(dt.UTC) - end).total_seconds()
    if start is None and age_s > 86_400:
        notes.append(
            f"The recording ended {duration(age_s)} ago, and the advice is for the days that "
            "followed it. For advice from today on, give a newer recording or --start."
        )
    if len(person.samples) and (gap_h := person.start_min / 60 - person.samples.time_h[-1]) > 24:
        notes.append(
            f"Nothing was recorded in the {duration(3600 * gap_h)} before the advice starts, so "
            "the person is taken to have lived as usual."
        )
    coming_h = [hour for hour in agenda.target.changes_h if 60 * hour >= person.end_min]
    if coming_h:
        notes.append(
            f"The target next moves on {calendar.wall(60 * coming_h[0]):%a %Y-%m-%d}, after these "
            "days. Ask again nearer that date."
        )
    return notes


def _files(found: Consultation) -> Files:
    advice, dlmo = found.tables(local=True)
    return {
        "advice.csv": advice,
        "dlmo.csv": dlmo,
        "advice.txt": words.text(found),
        "advice.ics": words.calendar_text(found),
    }


_STORE = Store[Consultation](
    "advise",
    info=lambda found: {
        "command": "advise",
        "controller": found.person.controller,
        "withheld": found.withheld,
        "notes": [*words.stop(found), *found.person.notes],
    },
    files=_files,
    drawn={"advice.png": "testbed.jobs.advise.picture:picture_png"},
)
