"""A validation's figures as tables, for the page and the terminal."""

from collections.abc import Callable
from functools import partial

from testbed.core.wording import number, percent
from testbed.jobs.validate.entrants import BASELINES
from testbed.jobs.validate.result import Score, Validation
from testbed.metrics.accuracy import BLIND_GUESS_H
from testbed.report.page import Entry, ReportTable, bracketed
from testbed.results.summary import interval_text

_SIGNED = ("dlmo_bias_h", "agreement_low_h", "agreement_high_h", "mae_minus_baseline_h")


def error_table(result: Validation) -> ReportTable:
    columns = {"People with an estimate": "people", "Mean absolute error (h)": "dlmo_mae_h"}
    note = "The best is first."
    if result.errors.dropna(subset="dlmo")["error_h"].isna().any():
        columns["Charged error (h)"] = "charged_mae_h"
        note = (
            f"The order is that of the charged error, in which a missing estimate counts as "
            f"{BLIND_GUESS_H:g} h, the error of a blind guess. The other columns leave it out."
        )
    columns |= {"Bias (h)": "dlmo_bias_h", "Worst error (h)": "worst_error_h"}
    return _table(result, result.ranking(), columns, _entry, note)


def agreement_table(result: Validation) -> ReportTable:
    columns = {
        "Concordance": "concordance",
        "Lower limit (h)": "agreement_low_h",
        "Upper limit (h)": "agreement_high_h",
        "Inside the 90% interval": "coverage_90",
    }
    note = (
        "Lin's concordance is 1 if every estimate is right, and 0 if the estimates say nothing "
        "about who is early or late. The limits of agreement are the bias ± 1.96 standard "
        "deviations. The last column is for estimators that state their own uncertainty."
    )
    return _table(result, result.ranking(), columns, _entry, note)


def baseline_table(result: Validation) -> ReportTable:
    chosen = [name for name in result.ranking() if name in result.info["estimators"]]
    columns = {f"Against {BASELINES[kind]}": key for kind, key in result.info["baselines"].items()}
    note = (
        "Each figure is the estimator's mean absolute error minus the baseline's, in hours, on the "
        "measurements that both answered; n counts people. Below 0, the estimator is better."
    )
    return _table(result, chosen, columns, _lead, note)


def _table(
    result: Validation,
    names: list[str],
    columns: dict[str, str],
    entry: Callable[..., Entry],
    note: str,
) -> ReportTable:
    rows = [
        [Entry(name, "baseline" if name in result.info["baselines"].values() else "")]
        + [entry(result, name, column) for column in columns.values()]
        for name in names
    ]
    return ReportTable(["Estimator", *columns], rows, note=note)


def _entry(result: Validation, name: str, metric: str, baseline: str = "") -> Entry:
    if metric == "people":
        return _answered(partial(result.score, name))
    score = result.score(name, metric, baseline)
    show = partial(number, decimals=2, signed=metric in _SIGNED)
    text = percent if metric == "coverage_90" else show
    return bracketed(text(score.value), interval_text(score.ci_low, score.ci_high, text))


def _lead(result: Validation, name: str, baseline: str) -> Entry:
    entry = _entry(result, name, "mae_minus_baseline_h", baseline)
    people = result.score(name, "mae_minus_baseline_h", baseline).n
    return Entry(entry.text, f"{entry.remark} n = {people:,}" if people else "")


def _answered(of: Callable[[str], Score]) -> Entry:
    people = of("people").n
    total = int(of("measurements").value)
    given = total - int(of("measurements_without_estimate").value)
    remark = f"{given:,} of {total:,} measurements" if total > people else ""
    return Entry(f"{of('dlmo_mae_h').n:,} of {people:,}", remark)
