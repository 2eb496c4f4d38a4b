"""`testbed benchmark --subjects 100`, mostly for the people with the fitted clock.

python -m benchmarks.evidence benchmark
"""

from typing import Any

import pandas as pd

import testbed
from benchmarks.cohorts import with_interval
from benchmarks.makers import OPTIONS, kept, maker
from testbed.core.wording import median_days, number, percent
from testbed.jobs.benchmark.devices import WITHOUT_HEART_RATE
from testbed.jobs.benchmark.protocol import CALIBRATED, CLOCKS, FITTED_CLOCK, POOLED, SCENARIOS
from testbed.jobs.benchmark.ranking import HEART_RATE_CHANGE, RANKED_BY, Benchmark
from testbed.results.summary import Statistic

SUBJECTS = 100
LIVES = {"All": POOLED} | {f"`{name}`": name for name in SCENARIOS}
AS_KALMAN = ("observer", "notch")  # untuned, the three agree
WITH_INTERVALS = ("particle", "fusion")


@kept
def result() -> Benchmark:
    return testbed.benchmark(subjects=SUBJECTS, jobs=OPTIONS.jobs)


def of(name: str, metric: str = RANKED_BY, **where: Any) -> Statistic:
    return result().statistic(name, metric, **{"clock": FITTED_CLOCK} | where)


def ranked(*, every: bool = False, **where: str) -> list[str]:
    names = [name for name in result().ranking() if every or name not in AS_KALMAN]
    return sorted(names, key=lambda name: of(name, **where).mean)


def mean(found: Statistic, *, signed: bool = False) -> str:
    return with_interval(found.mean, found.ci_low, found.ci_high, signed=signed)


def errors(names: list[str], **where: str) -> pd.DataFrame:
    return pd.DataFrame(
        {"Estimator": f"`{name}`"}
        | {head: mean(of(name, scenario=life, **where)) for head, life in LIVES.items()}
        for name in names
    )


@maker
def uncalibrated() -> pd.DataFrame:
    return errors(ranked(every=True))


@maker
def other_measures() -> pd.DataFrame:
    def recovery(name: str) -> str:
        never = 1 - of(name, "recovered").mean
        return f"{median_days(of(name, 'days_to_recover').median, never)} ({percent(never)})"

    return pd.DataFrame(
        {
            "Estimator": f"`{name}`",
            "Bias, h": number(of(name, "dlmo_bias_h").mean, 2, signed=True),
            "Days within 1 h": percent(of(name, "within_1h").mean),
            "Days within 2 h": percent(of(name, "within_2h").mean),
            "Error of a shift, h": number(of(name, "shift_mae_h").mean, 2),
            "Days to recover (people who never do)": recovery(name),
            "Days with an estimate": percent(of(name, "estimated_share").mean),
        }
        for name in ranked()
    )


@maker
def calibrated() -> pd.DataFrame:
    names = ranked(calibration=CALIBRATED)
    changes = [of(name, "calibration_change_h", calibration=CALIBRATED) for name in names]
    table = errors(names, calibration=CALIBRATED)
    return table.assign(**{"Change in All": [mean(each, signed=True) for each in changes]})


@maker
def by_clock() -> pd.DataFrame:
    def cell(name: str, clock: str) -> str:
        with_dlmo = of(name, clock=clock, calibration=CALIBRATED)
        return f"{of(name, clock=clock).mean:.2f} ({with_dlmo.mean:.2f})"

    return pd.DataFrame(
        {"Estimator": f"`{name}`"} | {f"`{clock}`": cell(name, clock) for clock in CLOCKS}
        for name in ranked()
    )


@maker
def lead_by_clock() -> pd.DataFrame:
    assert result().ranking()[0] == "particle", "`behind_first_h` is no longer behind `particle`"
    return pd.DataFrame(
        {
            "The people's clock": f"`{clock}`",
            "Error of `light-model` minus that of `particle`, h": mean(
                of("light-model", "behind_first_h", clock=clock), signed=True
            ),
            **{
                f"Bias of `{name}`, h": number(
                    of(name, "dlmo_bias_h", clock=clock).mean, 2, signed=True
                )
                for name in ("particle", "light-model")
            },
        }
        for clock in CLOCKS
    )


def on_devices(names: list[str], scenario: str) -> pd.DataFrame:

    def row(head: str, name: str, metric: str) -> dict[str, str]:
        cells = {"Estimator": head}
        for mode in result().not_applicable:
            found = of(name, metric, scenario=scenario, mode=mode)
            text = number(found.mean, 2) if metric == RANKED_BY else percent(found.mean)
            cells[mode.label().replace(mode.device, f"`{mode.device}`")] = text
        return cells

    return pd.DataFrame(
        [row(f"`{name}`", name, RANKED_BY) for name in names]
        + [
            row(f"`{name}`: days in its 90% interval", name, "coverage_90")
            for name in WITH_INTERVALS
        ]
    )


@maker
def by_device() -> pd.DataFrame:
    return on_devices(ranked(), POOLED)


@maker
def nights_by_device() -> pd.DataFrame:
    return on_devices([*WITH_INTERVALS, "constant"], "night-shift")


@maker
def coverage() -> pd.DataFrame:
    return pd.DataFrame(
        {"Estimator": f"`{name}`", "The people's clock": f"`{clock}`"}
        | {
            head: percent(of(name, "coverage_90", scenario=life, clock=clock).mean)
            for head, life in LIVES.items()
        }
        for name in WITH_INTERVALS
        for clock in CLOCKS
    )


@maker
def heart_rate() -> pd.DataFrame:
    return pd.DataFrame(
        {"Estimator": f"`{name}`", "Device": f"`{mode.device}`"}
        | {
            head: mean(of(name, HEART_RATE_CHANGE, scenario=life, mode=mode), signed=True)
            for head, life in LIVES.items()
        }
        for name in WITH_INTERVALS
        for mode in WITHOUT_HEART_RATE
    )
