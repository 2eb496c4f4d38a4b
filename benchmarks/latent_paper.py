"""The experiments of Ike and others (2024) on the latent model.

python -m benchmarks.evidence latent
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import testbed
from benchmarks.cohorts import recordings_of
from benchmarks.makers import kept, maker, real
from testbed.analysis.phase_shift import phase_shift_h
from testbed.core.hours import wrap_h
from testbed.core.samples import Floats, Samples
from testbed.estimators.filters.kalman import Kalman
from testbed.estimators.latent.estimator import Latent
from testbed.estimators.latent.examples import labelled
from testbed.estimators.latent.inputs import DAY, STEP_H
from testbed.estimators.latent.readout import fit_readout, leads
from testbed.recordings.read import read_recording
from testbed.report.style import dress

HORIZONS_H = (0.25, 1, 2, 4, 8, 24, 48)
TRAINING, TWO_DAYS, WEEK = (slice(a * DAY, b * DAY) for a, b in ((3, 12), (12, 14), (12, 19)))
PAIRS = [(day, day + 7) for day in range(4, 16)]  # days 1 to 3 have no estimate
SEED = 1  # the settings were chosen on seed 100
PEOPLE, STEPS = 6, Latent().steps
RECORDING = "actiwatch-19-days.csv"  # the sample of the `circadian` package

Row = dict[str, Any]


def shift_h(states: Floats, from_day: int, to_day: int, padded: bool = False) -> float:
    """The lag at which two days of states correlate best. Positive is a delay.

    Day 1 is the first 24 h. The days are taken as circles, or else `padded` with zeros as in a
    plain cross-correlation. That shrinks the overlap with the lag, and so favours no shift.
    """
    days = [states[(day - 1) * DAY : day * DAY] for day in (from_day, to_day)]
    if any(len(day) < DAY for day in days):
        return np.nan
    first, second = (np.pad(day, ((0, DAY * padded), (0, 0))) for day in days)
    lags = np.arange(-DAY // 2, DAY // 2)
    return float(STEP_H * lags[np.argmax([np.vdot(np.roll(first, k, 0), second) for k in lags])])


def people(scenario: str, count: int, seed: int = SEED) -> list[tuple[Samples, Floats]]:
    """Each one's recording and true phase. A number is the same person in every scenario."""
    settings = {"days": 22, "estimators": {"oracle": {}}, "controllers": {"none": {}}}
    results = testbed.run(scenario, subjects=count, seed=seed, traces=count, settings=settings)
    truths = [trace.true_phase_h.to_numpy() for _, trace in results.traces.groupby("subject")]
    return list(zip(recordings_of(results), truths, strict=True))


def trained(samples: Samples, days: int = 12, **settings: Any) -> Latent:
    model = Latent(**settings)
    model.tune(samples[: round(days * 86_400 / samples.epoch_s)])
    return model


def prediction_errors(model: Latent, samples: Samples, held_out: slice) -> Row:
    """Mean squared errors, in units of the training days' variance."""
    y = model.trajectory(samples)[1]
    hour = pd.Series(np.arange(len(y)) // 12 % 24)
    guesses = {f"{h:g} h": model.trajectory(samples, h)[2] for h in HORIZONS_H} | {
        "the average for that hour": hour.map(
            pd.Series(y)[TRAINING].groupby(hour).mean()
        ).to_numpy(),
        "the training mean": np.nanmean(y[TRAINING]),
    }
    return {name: np.nanmean(((y - guess) ** 2)[held_out]) for name, guess in guesses.items()}


def orbit(model: Latent, samples: Samples) -> tuple[Floats, Floats, Row]:
    """The held-out week's states and labels, their roundness, and how well one gives the other."""
    states, person = model.trajectory(samples)[0], labelled(samples, 28)
    assert person is not None
    known = np.isfinite(person.phase_h[TRAINING])
    readout = fit_readout(states[TRAINING][known], person.phase_h[TRAINING][known])
    states, label_h = states[WEEK], person.phase_h[WEEK]
    miss_h = np.angle(leads(readout, states, np.nan_to_num(label_h))) * 12 / np.pi
    long, short = np.linalg.svd(states - states.mean(axis=0), compute_uv=False)
    row = {"Width of the orbit over its length": short / long}
    return (
        states,
        label_h,
        row
        | {
            "Error of the phase read from one state, h": np.abs(miss_h[np.isfinite(label_h)]).mean()
        },
    )


def shift_errors(paper: Latent, ours: Latent, samples: Samples, true_h: Floats) -> pd.DataFrame:
    """Absolute errors in minutes: a row for each pair of days a week apart, a column a method."""
    kalman, time_h = Kalman(), samples.time_h
    kalman.tune(samples[: 12 * 1440])
    states = paper.trajectory(samples)[0]

    def from_phase(estimator: testbed.Estimator) -> Callable[[int, int], float]:
        return partial(phase_shift_h, time_h, estimator.update(samples).phase_h)

    methods: dict[str, Callable[[int, int], float]] = {
        "the paper's lag, days padded with zeros": partial(shift_h, states, padded=True),
        "the paper's lag, days as circles": partial(shift_h, states),
        **{
            f"phase: {name} light, {h:g} h memory": from_phase(
                Latent(**model.learned(), memory_h=h)
            )
            for h in (24, ours.memory_h)
            for name, model in (("raw", paper), ("log", ours))
        },
        "`kalman`": from_phase(kalman),
        "guessing no shift": lambda first, second: 0.0,
    }
    true_shifts_h = np.array([phase_shift_h(time_h, true_h, *pair) for pair in PAIRS])
    errors_h = {
        name: wrap_h(np.array([method(*pair) for pair in PAIRS]) - true_shifts_h)
        for name, method in methods.items()
    }
    return 60 * pd.DataFrame(errors_h, index=[f"{a}–{b}" for a, b in PAIRS]).abs()


def spread(rows: list[Row], digits: int = 2) -> Row:
    """Each column's mean, with its range."""
    form = f"{{:.{digits}f}}".format
    return {
        name: form(v.mean()) + (f" ({form(v.min())}–{form(v.max())})" if len(v) > 1 else "")
        for name, v in pd.DataFrame(rows).items()
    }


def table_of(title: str, columns: dict[str, Row]) -> pd.DataFrame:
    return pd.DataFrame(columns).fillna("").reset_index(names=title)


def as_published(samples: Samples, steps: int) -> tuple[Latent, Row]:
    """One person's model on raw light, and its predictions and orbits."""
    model = trained(samples, steps=steps, light_scale="raw")
    plain = trained(samples, steps=steps, light_scale="raw", contrast_weight=0.0)
    return model, {
        "days 13–14": prediction_errors(model, samples, TWO_DAYS),
        "days 13–19": prediction_errors(model, samples, WEEK),
        "with": orbit(model, samples),
        "without": orbit(plain, samples),
    }


@kept
def virtual(count: int, steps: int) -> list[Row]:
    found = []
    for home, away in zip(people("day-worker", count), people("jet-lag-east", count), strict=True):
        paper, row = as_published(home[0], steps)
        ours = trained(home[0], steps=steps)
        lives = {"At home": home, "8 h east": away}
        found.append(row | {name: shift_errors(paper, ours, *life) for name, life in lives.items()})
    return found


@kept
def real_person() -> list[Row]:
    return [as_published(read_recording(real("recordings", RECORDING)).samples(), STEPS)[1]]


def prediction_table(found: list[Row]) -> pd.DataFrame:
    spans = ("days 13–14", "days 13–19")
    return table_of("Horizon", {s.capitalize(): spread([row[s] for row in found]) for s in spans})


def orbit_table(found: list[Row]) -> pd.DataFrame:
    columns = {"With the contrastive loss": "with", "Without it": "without"}
    cells = {name: spread([row[key][2] for row in found]) for name, key in columns.items()}
    return table_of("Days 13–19", cells)


@maker
def prediction(count: int = PEOPLE, steps: int = STEPS) -> pd.DataFrame:
    return prediction_table(virtual(count, steps))


@maker
def real_prediction() -> pd.DataFrame:
    return prediction_table(real_person())


@maker
def orbits() -> pd.DataFrame:
    return orbit_table(virtual(PEOPLE, STEPS))


@maker
def real_orbit() -> pd.DataFrame:
    return orbit_table(real_person())


@maker
def shifts(count: int = PEOPLE, steps: int = STEPS) -> pd.DataFrame:
    """All pairs of days of all people together."""
    columns = {}
    for life in ("At home", "8 h east"):
        errors_min = pd.concat(row[life] for row in virtual(count, steps))
        for name, how in (("mean", "mean"), ("median", "median"), ("worst", "max")):
            columns[f"{life}: {name}"] = errors_min.agg(how).map("{:.0f}".format).to_dict()
    return table_of("Method", columns)


@maker
def orbit_figure() -> Figure:
    figure = Figure(figsize=(7.5, 3.3), layout="constrained")
    axes = figure.subplots(1, 2, sharex=True, sharey=True)
    for ax, name in zip(axes, ("with", "without"), strict=True):
        states, label_h, _ = virtual(PEOPLE, STEPS)[0][name]
        dots = ax.scatter(*states.T, c=label_h, s=4, cmap="hsv", vmin=0, vmax=24)
        ax.set_title(f"{name.capitalize()} the contrastive loss", fontsize="medium")
        dress(ax, "x₁", "x₂")
    figure.colorbar(dots, label="Kalman filter's phase, h", ticks=range(0, 25, 6))
    return figure
