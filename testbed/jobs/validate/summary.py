"""Agreement with the measured DLMO. Each person weighs the same, and is resampled whole."""

from collections.abc import Callable, Collection
from typing import Any

import numpy as np
import pandas as pd

from testbed.analysis.resampling import limits, resampled_means, share
from testbed.core.hours import mean_clock_h, time_of_day_h, wrap_h
from testbed.core.samples import Floats
from testbed.jobs.validate.result import Score
from testbed.metrics.accuracy import charged_h, covered_90

_SDS_IN_95 = 1.96


def summarise(errors: pd.DataFrame, baselines: Collection[str]) -> pd.DataFrame:
    measured = errors.dropna(subset="dlmo")
    centre_h = usual_h(measured["dlmo"])
    by_name = dict(iter(measured.groupby("estimator", sort=False)))
    rows = []
    for name, own in by_name.items():
        rows += [(name, metric, "", *score) for metric, score in _scores(own, centre_h).items()]
        for baseline in baselines:
            if baseline != name:
                paired = _against(own, by_name[baseline])
                rows += [(name, metric, baseline, *score) for metric, score in paired.items()]
    return pd.DataFrame(rows, columns=["estimator", "metric", "baseline", *Score._fields])


def usual_h(times: pd.Series) -> float:
    return mean_clock_h(time_of_day_h(times))


def unwrapped_h(times: pd.Series, centre_h: float) -> Floats:
    """Clock times as the hours nearest to `centre_h`, so that 00:30 comes after 23:30."""
    return centre_h + wrap_h(time_of_day_h(times) - centre_h)


def _scores(own: pd.DataFrame, centre_h: float) -> dict[str, Score]:
    answered = own.dropna(subset="error_h")
    who = answered["person"]
    error_h = answered["error_h"].to_numpy()
    people = own["person"].nunique()
    n = who.nunique()
    x_h, y_h = (unwrapped_h(answered[key], centre_h) - centre_h for key in ("dlmo", "estimated"))

    def limit(side: int) -> Score:
        def from_moments(mean_h: Any, square_h2: Any) -> Any:
            variance_h2 = np.maximum(square_h2 - mean_h**2, 0) * n / (n - 1)
            return mean_h + side * _SDS_IN_95 * np.sqrt(variance_h2)

        return _over_people(who, [error_h, error_h**2], from_moments) if n > 1 else Score(n)

    moments = [x_h, y_h, x_h**2 + y_h**2, x_h * y_h]
    return {
        "people": Score(people, people),
        "people_without_estimate": Score(people, people - n),
        "measurements": Score(people, len(own)),
        "measurements_without_estimate": Score(people, len(own) - len(answered)),
        "dlmo_mae_h": _over_people(who, [np.abs(error_h)]),
        "charged_mae_h": _over_people(own["person"], [charged_h(own["error_h"].to_numpy())]),
        "dlmo_bias_h": _over_people(who, [error_h]),
        "worst_error_h": Score(n, answered["error_h"].abs().max()),
        "concordance": _over_people(who, moments, _concordance) if n > 1 else Score(n),
        "agreement_low_h": limit(-1),
        "agreement_high_h": limit(1),
        "coverage_90": _coverage(answered),
    }


def _against(own: pd.DataFrame, baseline: pd.DataFrame) -> dict[str, Score]:
    """On the measurements that both answered. The tables have them in the same order."""
    ours_h, theirs_h = (np.abs(each["error_h"].to_numpy()) for each in (own, baseline))
    both = np.isfinite(ours_h + theirs_h)
    who = own["person"][both]
    return {
        "baseline_mae_h": _over_people(who, [theirs_h[both]]),
        "mae_minus_baseline_h": _over_people(who, [(ours_h - theirs_h)[both]]),
    }


def _concordance(x_h: Any, y_h: Any, squares_h2: Any, product_h2: Any) -> Any:
    """Lin (1989), from the means of x, y, x² + y² and xy."""
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.round(2 * (product_h2 - x_h * y_h) / (squares_h2 - 2 * x_h * y_h), 12)


def _coverage(answered: pd.DataFrame) -> Score:
    if answered["sd_h"].isna().all():
        return Score()
    covered = covered_90(answered["error_h"].to_numpy(), answered["sd_h"].to_numpy())
    by_person = _by_person(answered["person"], [covered.astype(float)])
    return Score(len(by_person), *share(by_person))


def _over_people(
    who: pd.Series, columns: list[Floats], statistic: Callable[..., Any] = lambda mean: mean
) -> Score:
    """`statistic` takes the mean of each column."""
    if who.empty:
        return Score()
    by_person = _by_person(who, columns)
    low, high = limits(statistic(*resampled_means(by_person)[0].T))
    return Score(len(by_person), *map(float, (statistic(*by_person.mean(axis=0)), low, high)))


def _by_person(who: pd.Series, columns: list[Floats]) -> Floats:
    return pd.DataFrame(np.column_stack(columns)).groupby(who.to_numpy()).mean().to_numpy()
