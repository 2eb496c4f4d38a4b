"""One subject of one cell, through every arm. This is the unit of work."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from testbed.arms.scoring import entrained_dlmo_h, score
from testbed.control.base import Controller
from testbed.control.lamp import Lamp
from testbed.control.ledger import trace_columns
from testbed.core.agenda import during
from testbed.core.distributions import Distribution
from testbed.core.samples import CHANNELS, Floats
from testbed.core.spectrum import TUBE_RATIO
from testbed.core.streams import Streams
from testbed.estimators.base import Estimator
from testbed.estimators.causality import refuse_looking_ahead
from testbed.metrics.arm_record import ArmRecord
from testbed.metrics.burden import HARM, BesideUntreated
from testbed.plugins.entries import ControllerEntry
from testbed.scenario.study import Cell
from testbed.simulation.advising import ArmPlan
from testbed.simulation.loop import Outcome, Subject, simulate
from testbed.simulation.sampling import Profile
from testbed.simulation.tracker import EstimatorPlan
from testbed.subject.sections.protocol import ProtocolStep

# If this many at the start all break a rule of the interface, the fault is not in the subjects.
ENOUGH_TO_REFUSE = 3

_TIMES = ("true_dlmo", "measured_dlmo", "estimated_dlmo", "sleep_onset", "sleep_end")


@dataclass(frozen=True)
class SubjectRun:
    """Rows of `subjects.csv`, columns of `days.parquet` for each, traces and saliva."""

    rows: list[dict[str, Any]]
    days: list[dict[str, Any]]
    traces: list[pd.DataFrame]
    saliva: list[pd.DataFrame]


class ArmFailed(Exception):
    """Its text is the name of the arm, and its cause is what went wrong there."""


class Diverged(ArithmeticError):
    """A clock's state is not finite. Left alone, it would pass for days without a DLMO."""


def draw_subject(
    cell: Cell, number: int
) -> tuple[Subject, dict[str, ArmPlan | None], dict[str, float]]:
    """The subject, their arms, and the value drawn for each distribution."""
    scenario = cell.scenario
    drawn: dict[str, float] = {}
    person, life, wearable = (
        _with_values(cell, number, drawn, key, getattr(scenario, key))
        for key in ("population", "life", "wearable")
    )
    subject = Subject(person, life, wearable, scenario.days, Streams(scenario.seed, number))
    arms = {
        name: None if entry.type == "none" else draw_arm(cell, number, name, drawn)
        for name, entry in scenario.controllers.items()
    }
    return subject, arms, drawn


def draw_arm(cell: Cell, number: int, name: str, drawn: dict[str, float]) -> ArmPlan:
    """One arm for one subject. What is drawn for it is added to `drawn`."""
    entry = cell.scenario.controllers[name]
    return arm_of(cell, name, _with_values(cell, number, drawn, f"controllers.{name}", entry))


def arm_of(cell: Cell, name: str, entry: ControllerEntry) -> ArmPlan:
    """`entry` has numbers in place of the arm's distributions."""
    lamp = Lamp.model_construct(**{key: getattr(entry, key) for key in Lamp.model_fields})
    feed = entry.estimator or next(iter(cell.scenario.estimators), None)
    return ArmPlan(partial(cell.factories[Controller, name], entry), feed, entry.interval_min, lamp)


def draw_protocol(
    cell: Cell, number: int, name: str, drawn: dict[str, float]
) -> list[ProtocolStep]:
    """An arm's own steps. What is drawn for them is added to `drawn`."""
    return [
        _with_values(cell, number, drawn, f"controllers.{name}.protocol.{place}", step)
        for place, step in enumerate(cell.factories[Controller, name].protocol)
    ]


def _with_values(
    cell: Cell, number: int, drawn: dict[str, float], section: str, settings: Any
) -> Any:
    """The settings with this subject's value in place of each distribution."""

    def draw(key: str, spread: Distribution) -> float:
        drawn[key] = spread.quantile(Streams(cell.scenario.seed, number).uniform(key))
        return drawn[key]

    return settings.drawn(draw, section)


def estimator_plans(cell: Cell) -> dict[str, EstimatorPlan]:
    return {
        name: EstimatorPlan(
            cell.factories[Estimator, name], entry.retune_every_days, entry.calibrate, name
        )
        for name, entry in cell.scenario.estimators.items()
    }


def run_subject(cell: Cell, number: int, traced: bool) -> SubjectRun:
    subject, arms, drawn = draw_subject(cell, number)
    estimators = estimator_plans(cell)
    protocols = {name: draw_protocol(cell, number, name, drawn) for name in arms}
    run = SubjectRun([], [], [], [])
    for controller, arm in arms.items():
        try:
            outcome = simulate(subject, estimators, arm, protocols[controller], traced)
            _check_finite(subject, outcome)
            if number < ENOUGH_TO_REFUSE and not run.rows:
                _check_causal(cell, estimators, outcome)
            record = ArmRecord(subject, outcome)
            scores = score(record, cell.scenario)
        except (Exception, SystemExit) as error:
            raise ArmFailed(controller) from error
        whose = {"cell": cell.label, "subject": number, "controller": controller}
        for name, scored in scores.items():
            run.rows.append({**whose, "estimator": name, **drawn, **scored.metrics})
            run.days.append(
                scored.days | {key: _times(subject, scored.days[key]) for key in _TIMES}
            )
        run.saliva.extend(pd.DataFrame(whose | _saliva(subject, p)) for p in outcome.profiles)
        if traced:
            run.traces.append(pd.DataFrame(whose | _trace(record)))
    untreated = [name for name, arm in arms.items() if arm is None and not protocols[name]]
    if untreated and len(arms) > 1:
        against = next(row for row in run.rows if row["controller"] == untreated[0])
        for row in run.rows:
            row |= HARM.measure(BesideUntreated(subject, row, against))
    return run


def _check_causal(cell: Cell, estimators: dict[str, EstimatorPlan], outcome: Outcome) -> None:
    for name, plan in estimators.items():
        if cell.factories[Estimator, name].plugin.is_own:
            refuse_looking_ahead(plan.make, outcome.samples)


def _check_finite(subject: Subject, outcome: Outcome) -> None:
    lives = {"before day 1": outcome.lead_in, "on day {}": outcome.truth}
    if subject.routine.agenda.moves_h:
        lives["in the twin that sets the target"] = subject.settled_twin
    for when, truth in lives.items():
        amplitude = truth["amplitude"]  # finite only if both x and xc are, and never again if not
        if not np.isfinite(amplitude[-1]):
            when = when.format(1 + np.isfinite(amplitude).argmin() // 1440)
            raise Diverged(f"The clock diverged: its state stopped being finite {when}.")


def _times(subject: Subject, hours: Floats) -> np.ndarray:
    seconds = np.rint(3600 * hours).astype("timedelta64[s]")
    return (np.datetime64(subject.life.start) + seconds).astype("datetime64[us]")


def _saliva(subject: Subject, profile: Profile) -> dict[str, Any]:
    return {
        "day": profile.day,
        "time": _times(subject, profile.time_h),
        "melatonin_pg_per_ml": profile.pg_per_ml,
        "no_onset": profile.onset.reason if profile.onset.time_h is None else "",
    }


def _trace(arm: ArmRecord) -> dict[str, Any]:
    subject = arm.subject
    outcome = arm.outcome
    truth = arm.truth
    samples = outcome.samples
    agenda = subject.routine.agenda
    time_h = np.arange(len(truth)) / 60
    epoch_min = round(samples.epoch_s / 60)

    def by_minute(values: Floats) -> Floats:
        return np.repeat(values, epoch_min)

    columns: dict[str, Any] = {
        "time": _times(subject, time_h),
        "local_time": _times(subject, agenda.local_h(time_h)),
        **{
            name: by_minute(getattr(samples, name)) / (epoch_min if channel.is_count else 1)
            for name, channel in CHANNELS.items()
        },
        "rr_ms": by_minute(samples.rr_ms),
        "asleep": truth["asleep"],
        "sleepiness": truth["sleepiness"],
        "kss": np.where(truth["asleep"], np.nan, arm.kss),
        "pvt_lapses": np.where(truth["asleep"], np.nan, arm.pvt_lapses),
        "at_work": during(agenda.shifts_h, time_h),
        "eye_lux": truth["eye_lux"],
        "eye_melanopic_edi_lux": TUBE_RATIO * truth["clock_lux"],
        "true_phase_h": truth["phase_h"],
        "true_amplitude": truth["amplitude"],
        "target_dlmo_h": agenda.target.at(time_h, entrained_dlmo_h(subject, outcome)),
        **trace_columns(outcome.advice),
        "lamp_lux": truth["lamp_lux"],
        "glasses": truth["glasses"],
    }
    into_epoch_h = np.arange(len(truth)) % epoch_min / 60
    for name, estimate in outcome.estimates.items():
        columns[f"{name}_phase_h"] = (by_minute(estimate.phase_h) + into_epoch_h) % 24
        if estimate.sd_h is not None:
            columns[f"{name}_sd_h"] = by_minute(estimate.sd_h)
    return columns
