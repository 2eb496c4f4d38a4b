"""Why ARMAX does not beat guessing on day workers.

python -m benchmarks.evidence armax
"""

from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import least_squares, minimize
from scipy.signal import lfilter

from benchmarks.armax_paper import (
    LIGHTS,
    PAPER,
    PAPERS_PEOPLE,
    TEST_PEOPLE,
    TEST_SEED,
    dlmos_h,
    errors_h,
    one_day_each,
    trained,
)
from benchmarks.makers import kept, maker
from testbed.arms.cohort import TRAINING_SEED
from testbed.core.hours import wrap_h
from testbed.core.samples import Floats
from testbed.estimators.armax.inputs import DAY_MIN
from testbed.estimators.base import Labelled
from testbed.estimators.signals import OMEGA

# About as alike in DLMO as the paper's people. It was chosen on seed 101.
REGULAR = {
    "population.bedtime": {"normal": {"mean": "23:45", "sd": 0.6}},
    "population.bedtime_sd_h": 0.3,
    "population.free_day_delay_h": 0.3,
    "population.tau_h": {"normal": {"mean": 24.15, "sd": 0.1}},
    "population.light_sensitivity": {"lognormal": {"median": 1, "sigma": 0.45}},
}
_HEART_NOISE = (
    *("rhythm_offset_h", "rhythm_from_sleep", "getting_up_bpm", "meal_bpm", "posture_bpm"),
    *("strain_bpm", "sport_bpm", "drift_bpm", "day_to_day_bpm"),
)
WORLDS: dict[str, dict[str, Any]] = {
    "Default": {},
    "Regular": REGULAR,
    "One clock": REGULAR | {"population.tau_h": 24.15, "population.light_sensitivity": 1},
    "Bare watch": REGULAR | {"wearable.off_wrist_h_per_day": 0, "wearable.light.covered_share": 0},
    "Clean heart": REGULAR | {f"wearable.heart_rate.{key}": 0 for key in _HEART_NOISE},
}
PAPERS_TESTED, PAPERS_RATIO = 16, 39 / 48
_WAVE = np.exp(1j * OMEGA * np.arange(DAY_MIN) / 60)

# Inputs as (people, signals, minutes) from 22:00, and DLMO in hours after 22:00.
Days = tuple[Floats, Floats]


def prepared(cohort: list[Labelled]) -> Days:
    """The paper's preprocessing of RR intervals and light, written apart from the estimator's."""
    days = []
    for person in cohort:
        signals = pd.DataFrame({"rr": person.samples.rr_ms, "light": np.sqrt(person.samples.lux)})
        day = signals.rolling(15, min_periods=8, center=True).median()
        days.append(((day - day.mean()) / day.std()).fillna(0).to_numpy().T)
    return np.array(days), wrap_h(dlmos_h(cohort) - 22)


def peak_h(waves: np.ndarray) -> Floats:
    return np.angle(waves) / OMEGA


def best_weights(training: Days, inputs: Floats) -> Floats:
    """Any orders give each input's cosinor a weight and a delay. These suit the error itself."""
    waves, true_h = training[0] @ _WAVE / DAY_MIN, training[1]
    start = np.linalg.lstsq(waves, np.exp(1j * OMEGA * true_h))[0].view(float)
    best = least_squares(lambda w: wrap_h(peak_h(waves @ w.view(complex)) - true_h), start).x
    return peak_h(inputs @ _WAVE @ best.view(complex))


def from_rest(training: Days, inputs: Floats) -> Floats:
    """The paper's orders, fitted and run minute by minute from a zero state at 22:00."""
    target = np.real(_WAVE * np.exp(-1j * OMEGA * training[1])[:, None]).ravel()

    def columns(logs: Floats, days: Floats) -> Floats:
        # Three rates a minute give A a real pole and any stable pair.
        fall, damping, swing = np.exp(np.clip(logs, -10, 1))
        a = np.poly(np.exp([-fall, *np.roots([1, 2 * damping, swing**2])])).real
        output = lfilter([0, 0, 0, 1], a, days)
        terms = np.hstack([np.diff(output, k, prepend=output[..., :k] * 0) for k in range(3)])
        return terms.transpose(0, 2, 1).reshape(-1, terms.shape[1])

    def fitted(logs: Floats) -> tuple[Floats, float]:
        terms = columns(logs, training[0])
        gram = terms.T @ terms
        size = np.sqrt(np.diag(gram))
        b = np.linalg.lstsq(gram / np.outer(size, size), target @ terms / size)[0] / size
        return b, float(np.mean((terms @ b - target) ** 2))

    start = min(product((-8.0, -5.0), repeat=3), key=lambda logs: fitted(np.array(logs))[1])
    options = {"maxfev": 60}
    logs = minimize(lambda logs: fitted(logs)[1], start, method="Nelder-Mead", options=options).x
    return peak_h((columns(logs, inputs) @ fitted(logs)[0]).reshape(-1, DAY_MIN) @ _WAVE)


def ridge(training: Days, inputs: Floats) -> Floats:
    """On hourly means, with the penalty that predicts best when one person is left out."""
    known, asked = (x.reshape(len(x), -1, 60).mean(axis=2) for x in (training[0], inputs))
    centre, true_h = known.mean(axis=0), training[1]
    left, sizes, right = np.linalg.svd(known - centre, full_matrices=False)

    def left_out(penalty: float) -> float:
        hat = (left * (sizes**2 / (sizes**2 + penalty))) @ left.T + 1 / len(true_h)
        return float(np.mean(((true_h - hat @ true_h) / (1 - np.diag(hat))) ** 2))

    penalty = min(np.logspace(-2, 4, 13), key=left_out)
    weights = right.T @ (sizes / (sizes**2 + penalty) * (left.T @ true_h))
    return true_h.mean() + (asked - centre) @ weights


def sd_min(errors_h: Floats) -> float:
    return 60 * float(np.nanstd(errors_h, ddof=1))


def causes(training: list[Labelled], test: list[Labelled]) -> dict[str, float]:
    """The SD of the error in minutes. With 11 to train on, it is the mean over such groups."""
    known, (inputs, true_h) = prepared(training), prepared(test)
    ends = range(PAPERS_PEOPLE, len(training) + 1, PAPERS_PEOPLE)
    groups = [training[end - PAPERS_PEOPLE : end] for end in ends][:8]
    small = [trained(group) for group in groups]
    large = trained(training)
    own_h, error_h = errors_h(large, training), errors_h(large, test)
    seen = np.isfinite(own_h)
    line = np.polyfit((known[1] + own_h)[seen], known[1][seen], 1)

    def mean_sd_min(each_h: list[Floats]) -> float:
        return float(np.mean([sd_min(errors) for errors in each_h]))

    return {
        "guessing the mean": sd_min(true_h),
        "`armax`, trained on 11": mean_sd_min([errors_h(make, test) for make in small]),
        "`armax`, scored on those 11": mean_sd_min(list(map(errors_h, small, groups))),
        "`armax`": sd_min(error_h),
        "the best weight and delay for each input": sd_min(
            wrap_h(best_weights(known, inputs) - true_h)
        ),
        "the same orders, started from rest": sd_min(wrap_h(from_rest(known, inputs) - true_h)),
        "`armax`, drawn towards the mean": sd_min(np.polyval(line, true_h + error_h) - true_h),
        "ridge regression": sd_min(ridge(known, inputs) - true_h),
        "ridge regression, trained on 11": mean_sd_min(
            [ridge(prepared(group), inputs) - true_h for group in groups]
        ),
    }


def luck(training: list[Labelled], test: list[Labelled]) -> dict[str, float]:
    """How well the best of the paper's 27 models looks, chosen with hindsight."""
    models = [
        trained(training[:PAPERS_PEOPLE], inputs=list(inputs), **light)
        for inputs in PAPER
        for light in (LIGHTS if "light" in inputs else [{}])
    ]
    each_h, true_h = np.array([errors_h(make, test) for make in models]), dlmos_h(test)
    true_h, random = wrap_h(true_h - 22), np.random.default_rng(0)
    draws = [random.choice(len(test), PAPERS_TESTED, replace=False) for _ in range(1000)]
    ratios = np.array([min(map(sd_min, each_h[:, few])) / sd_min(true_h[few]) for few in draws])
    return {
        "models": len(models),
        "best_min": min(map(sd_min, each_h)),
        "lucky": np.mean(ratios <= PAPERS_RATIO),
    }


@kept
def measured(people: int) -> tuple[pd.DataFrame, dict[str, float]]:
    """With that many people to train on, and as many to test on."""
    table = {}
    for name, settings in WORLDS.items():
        cohorts = [one_day_each(seed, people, settings) for seed in (TRAINING_SEED, TEST_SEED)]
        table[name] = causes(*cohorts)
        if settings is REGULAR:
            hindsight = luck(*cohorts)
    return pd.DataFrame(table), hindsight


@maker
def by_people(people: int = TEST_PEOPLE) -> pd.DataFrame:
    return measured(people)[0].map("{:.0f}".format).reset_index(names="Method")


@maker
def with_hindsight(people: int = TEST_PEOPLE) -> str:
    return (
        "Of the paper's {models} choices of inputs and light, each trained on 11 regular people, "
        "the best has an SD of\n{best_min:.0f} min. In {lucky:.0%} of 1,000 random test groups of "
        "16, the best choice for that group is as far ahead of\nguessing as the paper's model was."
    ).format(**measured(people)[1])
