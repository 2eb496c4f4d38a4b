"""A validation's figures as tables, for the page and the terminal."""

from collections.abc import Callable
from functools import partial
from math import isfinite

from testbed.core.wording import MISSING, number, percent
from testbed.jobs.validate.entrants import BASELINES
from testbed.jobs.validate.result import Score, Validation
from testbed.metrics.accuracy import BLIND_GUESS_H
from testbed.report.page import Entry, Table

_PLAIN, _SIGNED = partial(number, decimals=2), partial(number, decimals=2, signed=True)


def error_table(result: Validation) -> Table:
    columns = {"Mean absolute error (h)": ("dlmo_mae_h", _PLAIN)}
    note = "The best is first."
    if is_charged(result):
        columns["Charged error (h)"] = ("charged_mae_h", _PLAIN)
        note = (
            f"The order is that of the charged error, in which a missing estimate counts as "
            f"{BLIND_GUESS_H:g} h, the error of a blind guess. The other columns leave it out."
        )
    columns |= {"Bias (h)": ("dlmo_bias_h", _SIGNED), "Worst error (h)": ("worst_error_h", _PLAIN)}
    rows = [
        [_name(result, name), _answered(result, name)]
        + [_entry(result.score(name, metric), show) for metric, show in columns.values()]
        for name in result.ranking()
    ]
    return Table(["Estimator", "People with an estimate", *columns], rows, note=note)


def agreement_table(result: Validation) -> Table:
    columns: dict[str, tuple[str, Callable[[float], str]]] = {
        "Concordance": ("concordance", _PLAIN),
        "Lower limit (h)": ("agreement_low_h", _SIGNED),
        "Upper limit (h)": ("agreement_high_h", _SIGNED),
        "Inside the 90% interval": ("coverage_90", percent),
    }
    rows = [
        [_name(result, name)]
        + [_entry(result.score(name, metric), show) for metric, show in columns.values()]
        for name in result.ranking()
    ]
    note = (
        "Lin's concordance is 1 if every estimate is right, and 0 if the estimates say nothing "
        "about who is early or late. The limits of agreement are the bias ± 1.96 standard "
        "deviations. The last column is for estimators that state their own uncertainty."
    )
    return Table(["Estimator", *columns], rows, note=note)


def baseline_table(result: Validation) -> Table:
    baselines, rows = result.info["baselines"], []
    for name in result.ranking():
        if name in result.info["estimators"]:
            leads = [result.score(name, "mae_minus_baseline_h", key) for key in baselines.values()]
            entries = [(_entry(lead, _SIGNED), lead.n) for lead in leads]
            rows.append(
                [_name(result, name)]
                + [e._replace(remark=f"{e.remark} n = {n:,}") if n else e for e, n in entries]
            )
    note = (
        "Each figure is the estimator's mean absolute error minus the baseline's, in hours, on the "
        "measurements that both answered; n counts people. Below 0, the estimator is better."
    )
    return Table(["Estimator", *(f"Against {BASELINES[k]}" for k in baselines)], rows, note=note)


def is_charged(result: Validation) -> bool:
    return bool(result.errors.dropna(subset="dlmo")["error_h"].isna().any())


def _name(result: Validation, name: str) -> Entry:
    return Entry(name, "baseline" if name in result.info["baselines"].values() else "")


def _answered(result: Validation, name: str) -> Entry:
    people, answered = (result.score(name, metric).n for metric in ("people", "dlmo_mae_h"))
    total = int(result.score(name, "measurements").value)
    given = total - int(result.score(name, "measurements_without_estimate").value)
    remark = f"{given:,} of {total:,} measurements" if total > people else ""
    return Entry(f"{answered:,} of {people:,}", remark)


def _entry(score: Score, show: Callable[[float], str]) -> Entry:
    if not isfinite(score.value):
        return Entry(MISSING)
    interval = f"({show(score.ci_low)} to {show(score.ci_high)})"
    return Entry(show(score.value), interval if isfinite(score.ci_low) else "")
