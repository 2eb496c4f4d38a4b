"""The `jfk` oscillator with any response to light, run on light that virtual people once met.

A fit needs a thousand replays of every trial. Here one takes a third of a second, because sleep
and light stay as they were recorded and the steps are 6 min long.
"""

from math import pi
from typing import Any, NamedTuple

import numba
import numpy as np
import pandas as pd

from testbed.arms.subject_run import draw_protocol, draw_subject
from testbed.clocks.elementary import atan2, exp
from testbed.clocks.photic import LOG_9500
from testbed.clocks.published.jfk import JfkSerkh14
from testbed.core.samples import Floats
from testbed.scenario.study import prepare
from testbed.simulation.loop import simulate
from testbed.subject.pill import pace_under

STEP_MIN = 6
DAY = 1440 // STEP_MIN
_LEAD_IN_DAYS = 18
_EXPONENT = JfkSerkh14.exponent


class Response(NamedTuple):
    alpha0: float
    beta: float
    gain: float
    q: float
    k: float
    dlmo_before_h: float


class Lives(NamedTuple):
    """The first two are steps by people, and the rest have one value a person."""

    log_lux: Floats
    pill_mg: Floats
    tau_h: Floats
    dlmo_offset_h: Floats
    bedtime_h: Floats
    sleep_onset_h: Floats
    first_step: int  # DLMOs are counted from here


def recorded(scenario: str, subjects: int, seed: int, **settings: Any) -> dict[str, Lives]:
    """For each arm."""
    cell = prepare(scenario, subjects, seed, {"estimators": {}, **settings}).cells[0]
    rows: dict[str, list] = {arm: [] for arm in cell.scenario.controllers}
    for number in range(subjects):
        subject, _, drawn = draw_subject(cell, number)
        person = subject.person
        for arm, own in rows.items():
            outcome = simulate(subject, {}, None, draw_protocol(cell, number, arm, drawn))
            truth = np.concatenate([outcome.lead_in[-1440 * _LEAD_IN_DAYS :], outcome.truth])
            onsets_h = np.flatnonzero(np.diff(outcome.truth["asleep"].astype(int)) > 0) / 60
            own.append(
                (
                    _in_steps(person.light_sensitivity * truth["clock_lux"]),
                    truth["pill_mg"].reshape(-1, STEP_MIN).mean(axis=1),
                    *(person.tau_h, person.dlmo_offset_h, person.bedtime),
                    np.mean((onsets_h - 12) % 24 + 12),
                )
            )
    first = DAY * _LEAD_IN_DAYS + DAY // 2
    return {
        arm: Lives(*(np.array(each).T.copy() for each in zip(*own, strict=True)), first)
        for arm, own in rows.items()
    }


def average_people(lux: Floats, first_min: int) -> Lives:
    """One person with the published period for each row of light, which starts at midnight."""
    log_lux, same = np.array([_in_steps(row) for row in lux]).T.copy(), np.ones(len(lux))
    person = (JfkSerkh14.tau_h * same, 0 * same, 23 * same, 23 * same)
    return Lives(log_lux, 0 * log_lux, *person, first_min // STEP_MIN)


def phase_table(response: Response) -> Floats:
    """The phase at even angles, by the cycle of the reference day."""
    hour = np.arange(40 * 1440) / 60 % 24
    lives = average_people(1000.0 * ((hour >= 7) & (hour < 23))[None], 0)
    angle, x = (each[-DAY:, 0] for each in _run(response, np.array([-pi, pi]), *lives[:5]))
    before, at, after = x.take(x.argmin() + np.arange(-1, 2), mode="wrap")
    lowest = x.argmin() + 0.5 * (before - after) / (before - 2 * at + after)
    turns = np.arange(-2, 2)[:, None]
    angles = np.maximum.accumulate(np.unwrap(angle)) + 2 * pi * turns
    phases_h = (np.arange(DAY) - lowest) * 24 / DAY + response.dlmo_before_h + 24 * turns
    return np.interp(np.linspace(-pi, pi, 513), angles.ravel(), phases_h.ravel())


def dlmo_h(response: Response, table: Floats, lives: Lives) -> pd.DataFrame:
    """People by cycles, from 1: the hours from `first_step` to DLMO, less 24 for each cycle."""
    phase_h = _run(response, table, *lives[:5])[0][lives.first_step :]
    found_h = _crossings_h(phase_h)
    return pd.DataFrame(found_h, columns=1 + np.arange(found_h.shape[1]))


def _in_steps(lux: Floats) -> Floats:
    return np.log((lux.reshape(-1, STEP_MIN) ** _EXPONENT).mean(axis=1) + 1e-9) / _EXPONENT


@numba.njit(inline="always")
def _slope(x: float, xc: float, drive: float, pace: float, r: Response) -> tuple[float, float]:
    b, x2 = drive * (1 - 0.4 * x) * (1 - 0.4 * xc), x * x
    stiffness = 0.13 * x * (1 / 3 + x2 * (4 / 3 - 256 / 105 * x2 * x2))
    return xc + stiffness + b, b * (r.q * xc - r.k * x) - x * pace


@numba.njit(fastmath={"contract", "reassoc", "arcp", "nsz"}, error_model="numpy")
def _run(
    r: Response,
    table: Floats,
    log_lux: Floats,
    pill_mg: Floats,
    tau_h: Floats,
    offset_h: Floats,
    bedtime_h: Floats,
) -> tuple[Floats, Floats]:
    """Phase and x at the start of each step."""
    phases_h, xs = np.empty_like(log_lux), np.empty_like(log_lux)
    start = pi / 12 * (32 - bedtime_h)
    x, xc, n, step = np.cos(start), -np.sin(start), np.full(len(start), 0.3), np.empty(len(start))
    pace = (24 / (0.99729 * tau_h)) ** 2
    for t in range(len(log_lux)):
        phase_h = phases_h[t]
        for s in range(len(x)):
            phase_h[s], xs[t, s] = atan2(-xc[s], x[s]), x[s]
        for s in range(len(x)):
            place = (phase_h[s] + pi) / (2 * pi) * (len(table) - 1)
            i = max(min(int(place), len(table) - 2), 0)
            phase_h[s] = table[i] + (place - i) * (table[i + 1] - table[i]) - offset_h[s]
            step[s] = STEP_MIN * (pace_under(pill_mg[t, s], phase_h[s]) if pill_mg[t, s] else 1)
        for s in range(len(x)):
            alpha = r.alpha0 * exp(_EXPONENT * (log_lux[t, s] - LOG_9500))
            rate, steady = (alpha + r.beta) * step[s], alpha / (alpha + r.beta)
            used = (steady - n[s]) * (1 - exp(-rate))
            drive, h = r.gain * alpha * (1 - steady + used / rate), step[s] * pi / 720
            a, b = _slope(x[s], xc[s], drive, pace[s], r)
            a, b = _slope(x[s] + h / 2 * a, xc[s] + h / 2 * b, drive, pace[s], r)
            x[s], xc[s], n[s] = min(max(x[s] + h * a, -1.8), 1.8), xc[s] + h * b, n[s] + used
    return phases_h, xs


@numba.njit
def _crossings_h(phase_h: Floats) -> Floats:
    found_h = np.full((phase_h.shape[1], len(phase_h) // DAY + 1), np.nan)
    for s in range(len(found_h)):
        run_h, cycle = phase_h[0, s] % 24, 0
        for t in range(len(phase_h) - 1):
            more_h = (phase_h[t + 1, s] - phase_h[t, s] + 12) % 24 - 12
            if run_h + more_h >= 24 and cycle < found_h.shape[1]:
                found_h[s, cycle] = (t + (24 - run_h) / more_h) * 24 / DAY - 24 * cycle
                run_h, cycle = run_h - 24, cycle + 1
            run_h += more_h
    return found_h
