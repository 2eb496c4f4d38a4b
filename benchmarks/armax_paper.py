"""The ARMAX paper's seven input sets on virtual day workers, and then on shift workers.

python -m benchmarks.evidence armax
"""

from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from benchmarks.cohorts import markdown
from benchmarks.makers import kept, maker
from testbed.analysis.daily import paired_dlmo_h
from testbed.arms.cohort import TRAINING_SEED, virtual_cohort
from testbed.core.hours import mean_clock_h, wrap_h
from testbed.core.samples import Floats
from testbed.estimators.armax.estimator import Armax
from testbed.estimators.base import Labelled
from testbed.report.estimator_figures import draw_bland_altman

TEST_SEED, TEST_PEOPLE = 1, 200
TRAINING_PEOPLE, PAPERS_PEOPLE = 44, 11
# The error in minutes as mean ± SD, and Pearson's R, as Table 2.1 prints them.
PAPER = {
    ("light",): "−37 ± 56, 0.55",
    ("activity",): "−8 ± 81, 0.31",
    ("rr",): "+23 ± 56, 0.65",
    ("activity", "rr"): "−27 ± 40, 0.65",
    ("activity", "light"): "+6 ± 57, 0.61",
    ("rr", "light"): "+2 ± 39, 0.71",
    ("activity", "rr", "light"): "−5 ± 39, 0.72",
}
LIGHTS: list[dict[str, Any]] = [
    {"light_scale": scale, "clip_lux": clip_lux}
    for scale, clip_lux in product(("raw", "log", "sqrt"), (None, 1000))
]
# From the DLMOs of its two cohorts, 21:48 and 21:50 ± 48 min.
PAPERS_GUESS = "+2 ± 48"
GUESS = "the training cohort's mean"
SHIFT_WORK = ("day-worker", "rotating-shift", "night-shift")
SCORED_FROM_H = 10 * 24 + 12

Panels = dict[str, tuple[Floats, Floats]]


def trained(cohort: list[Labelled], **settings: Any) -> Callable[[], Armax]:
    armax = Armax(**settings)
    armax.train(cohort, lambda done, total: None)
    return partial(Armax, **armax.learned())


def one_day_each(seed: int, people: int, settings: dict[str, Any] | None = None) -> list[Labelled]:
    """The 24 h up to 22:00, and the DLMO nearest to that. Each weekday is as common as the next."""
    days = []
    cohort = virtual_cohort("day-worker", people, seed, {"days": 10} | (settings or {}))[0]
    for number, person in enumerate(cohort):
        end_h = 24 * (1 + number % 7) + 22
        nearest = np.abs(person.dlmo_h - end_h).argmin()
        samples = person.samples[60 * (end_h - 24) : 60 * end_h].copy()
        days.append(Labelled(samples, person.dlmo_h[[nearest]]))
    return days


def dlmos_h(cohort: list[Labelled]) -> Floats:
    return np.concatenate([person.dlmo_h for person in cohort])


def errors_h(make: Callable[[], Armax], days: list[Labelled]) -> Floats:
    found_h = [day.samples.time_h[-1] - make().update(day.samples).phase_h[-1] for day in days]
    return wrap_h(np.array(found_h) - dlmos_h(days))


def agreement(error_h: Floats, true_h: Floats, *, correlate: bool = True) -> str:
    """With the paper's sign, which is measured minus predicted."""
    known = np.isfinite(error_h)
    error_h, true_h = error_h[known], wrap_h(true_h[known] - 22)
    text = f"{round(-60 * error_h.mean()):+} ± {60 * error_h.std(ddof=1):.0f}".replace("-", "−")
    return text + f", {np.corrcoef(true_h, true_h + error_h)[0, 1]:.2f}" * correlate


@kept
def seven_sets() -> tuple[pd.DataFrame, Panels, int]:
    """The table, its errors for the figure, and the most people left without an estimate."""
    training = one_day_each(TRAINING_SEED, TRAINING_PEOPLE)
    test = one_day_each(TEST_SEED, TEST_PEOPLE)
    true_h, few = dlmos_h(test), training[:PAPERS_PEOPLE]
    rows, panels, missing = [], {}, 0
    for inputs, paper in PAPER.items():
        options = LIGHTS if "light" in inputs else [{}]
        # As in the paper, AIC on the eleven chooses how light is treated.
        fits = [trained(few, inputs=list(inputs), **option) for option in options]
        best = min(range(len(fits)), key=lambda i: fits[i]().selection[0]["aic"])
        larger = trained(training, inputs=list(inputs), **options[best])
        small_h, large_h = errors_h(fits[best], test), errors_h(larger, test)
        missing = max(missing, *(int(np.isnan(each).sum()) for each in (small_h, large_h)))
        light = ", ".join(str(value) for value in options[best].values() if value)
        name = ", ".join(inputs) + f" ({light})" * bool(light)
        rows.append([name, paper, agreement(small_h, true_h), agreement(large_h, true_h)])
        panels[", ".join(inputs)] = true_h, large_h
    guesses_h = [wrap_h(mean_clock_h(dlmos_h(each)) - true_h) for each in (few, training)]
    rows.append([GUESS, PAPERS_GUESS, *(agreement(h, true_h, correlate=False) for h in guesses_h)])
    panels[GUESS] = true_h, guesses_h[1]
    head = ["Inputs", "Paper", f"Trained on {PAPERS_PEOPLE}", f"Trained on {TRAINING_PEOPLE}"]
    return pd.DataFrame(rows, columns=head), panels, missing


@maker
def papers_table() -> str:
    table, _, missing = seven_sets()
    left_out = f"\n\nUp to {missing} of the {TEST_PEOPLE} got no estimate, and are left out."
    return markdown(table) + left_out * bool(missing)


@kept
def shift_work() -> tuple[pd.DataFrame, Panels, float]:
    cohorts = {name: virtual_cohort(name, TRAINING_PEOPLE, TRAINING_SEED)[0] for name in SHIFT_WORK}
    models = {
        (inputs, name): trained(cohort, inputs=list(inputs))
        for inputs in (("rr", "light"), ("activity", "rr", "light"))
        for name, cohort in cohorts.items()
    }
    table: dict[tuple[str, str], dict[str, str]] = {}
    panels, missing = {}, 0.0
    for life in SHIFT_WORK:
        test = [_scored(person) for person in virtual_cohort(life, 100, TEST_SEED)[0]]
        for (inputs, name), make in models.items():
            error_h = [_daily_errors_h(make(), person) for person in test]
            table.setdefault((", ".join(inputs), name), {})[life] = _mean_absolute(error_h)
            missing = max(missing, np.isnan(np.concatenate(error_h)).mean())
            if inputs == ("rr", "light") and life != "day-worker" and name in ("day-worker", life):
                panels[f"{life}, trained on {name}"] = dlmos_h(test), np.concatenate(error_h)
        for name, cohort in cohorts.items():
            usual_h = mean_clock_h(dlmos_h([_scored(person) for person in cohort]))
            error_h = [wrap_h(usual_h - person.dlmo_h) for person in test]
            table.setdefault((GUESS, name), {})[life] = _mean_absolute(error_h)
    rows = [{"Inputs": inputs, "Trained on": name, **row} for (inputs, name), row in table.items()]
    return pd.DataFrame(rows), panels, missing


@maker
def shift_workers() -> str:
    table, _, missing = shift_work()
    return f"{markdown(table)}\n\nUp to {missing:.1%} of days got no estimate, and are left out."


def _scored(person: Labelled) -> Labelled:
    """As in a run: from day 11, and without the last day."""
    dlmo_h, end_h = person.dlmo_h, person.samples.time_h[-1]
    return Labelled(person.samples, dlmo_h[(dlmo_h >= SCORED_FROM_H) & (dlmo_h < end_h - 12)])


def _daily_errors_h(armax: Armax, person: Labelled) -> Floats:
    phase_h = armax.update(person.samples).phase_h
    return paired_dlmo_h(person.dlmo_h, person.samples.time_h, phase_h) - person.dlmo_h


def _mean_absolute(errors_h: list[Floats]) -> str:
    """Over people, ± its standard error."""
    means_h = np.array([np.nanmean(np.abs(own_h)) for own_h in errors_h])
    return f"{means_h.mean():.2f} ± {means_h.std(ddof=1) / np.sqrt(len(means_h)):.2f}"


@maker
def errors_figure() -> Figure:
    panels = seven_sets()[1] | shift_work()[1]
    figure = Figure(figsize=(13, 8.4), layout="constrained")
    for ax, (name, (true_h, error_h)) in zip(
        figure.subplots(3, 4).flat, panels.items(), strict=True
    ):
        time = pd.Timestamp(0) + pd.to_timedelta(true_h, unit="h")
        draw_bland_altman(ax, pd.DataFrame({"true_dlmo": time, "error_h": error_h}))
        ax.set_title(f"{name}\n{ax.get_title('left')}", loc="left", fontsize="small")
    return figure
