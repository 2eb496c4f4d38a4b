"""The benchmark's tables, for the page and as Markdown.

Each row and each column says which statistic it means, as keywords of `Benchmark.statistic`.
"""

import math
import re
from functools import partial
from typing import Any

from testbed.core.wording import listed, median_days, number, percent
from testbed.jobs.benchmark.answer import BY_CLOCK, BY_DEVICE, WITH_DLMO, about_uncalibrated, facts
from testbed.jobs.benchmark.device_answer import about_inapplicable, heart_rate_changes
from testbed.jobs.benchmark.devices import ALL_SENSORS, DeviceMode
from testbed.jobs.benchmark.protocol import CALIBRATED, UNCALIBRATED
from testbed.jobs.benchmark.ranking import HEART_RATE_CHANGE, RANKED_BY, Benchmark
from testbed.metrics.catalogue import METRICS
from testbed.metrics.metric import SHARE
from testbed.report.page import Entry, ReportTable, bracketed, mean_entry, metric_entry
from testbed.report.style import estimator_pens
from testbed.results.cell_summary import CHARGE
from testbed.results.summary import interval_text

# By heading.
Columns = dict[str, dict[str, Any]]

_POOL = "over all scenarios and clocks, without calibration"
_MEASURES = {
    "Bias (h)": "dlmo_bias_h",
    "Within 1 h (%)": "within_1h",
    "Within 2 h (%)": "within_2h",
    "Shift error (h)": "shift_mae_h",
    "Days to recover": "days_to_recover",
    "In its 90% interval (%)": "coverage_90",
    "Days estimated": "estimated_share",
}


def error_table(result: Benchmark) -> ReportTable:
    kind = "Charged" if result.is_charged() else "Mean absolute"
    note = (
        f"{kind} DLMO error in hours, over all clocks, with its 95% interval. “All” pools the "
        "scenarios."
    )
    return _table(result, result.ranking(), _by_scenario(result), note)


def sections(result: Benchmark) -> dict[str, list[ReportTable]]:
    """All but the cost, so that the same command gives the same text."""
    measures = {heading: {"metric": metric} for heading, metric in _MEASURES.items()}
    about_measures = (
        "Over all scenarios and clocks. Bias is the mean error with its sign, and is positive if "
        "estimates are too late. Shift error is that of the shift between any two scored days. "
        "Days to recover is the median time from landing in jet-lag-east until the error stays "
        "within 2 h, for a week at least and to the end. Those who never recover count as slowest."
    )
    about_errors = (
        "The same error over all clocks, after one saliva evening in the first week. “All” pools "
        "the scenarios. The last column is the share of all runs with a usable measurement; the "
        "others count as well."
    )
    plain = _table(result, result.ranking(), measures, about_measures)
    calibrated = partial(_table, result, result.ranking(CALIBRATED), calibration=CALIBRATED)
    found = {
        "Without calibration": [error_table(result), plain],
        WITH_DLMO: [
            calibrated(
                _by_scenario(result) | {"Calibrated": {"metric": "calibrated"}},
                " ".join([about_errors, *about_uncalibrated(result)]),
            ),
            calibrated(measures, "The same measures, over all scenarios and clocks."),
        ],
        BY_CLOCK: [_clock_table(result), _apart_table(result, result.ranking())],
    }
    if len(result.not_applicable) > 1:
        found[BY_DEVICE] = [table for table in _device_tables(result) if table.rows]
    return found


def folded_sections(result: Benchmark) -> dict[str, list[ReportTable]]:
    """Each device with nothing pooled, for looking up. All-sensors stands under “By clock”."""
    return {
        f"By scenario and clock, on {mode.label()}": [_apart_table(result, names, mode)]
        for mode, reasons in result.not_applicable.items()
        if mode != ALL_SENSORS and (names := [n for n in result.ranking() if n not in reasons])
    }


def cost_table(result: Benchmark) -> ReportTable:
    cost = result.cost.set_index("estimator").loc[result.ranking()]
    rows = [
        [_named(result, name), Entry(number(sample_us, 2)), Entry(number(days_per_s, 0))]
        for name, sample_us, days_per_s in cost.itertuples()
    ]
    note = (
        "Four weeks of one-minute samples, fed whole, without tuning. These figures depend on the "
        "machine and on what else it was doing."
    )
    return ReportTable(
        ["Estimator", "Microseconds a sample", "Subject-days a second"], rows, note=note
    )


def markdown(result: Benchmark) -> str:
    blocks = [facts(result)]
    for title, tables in (sections(result) | folded_sections(result)).items():
        blocks.append(f"### {title}")
        for table in tables:
            rows = [[f"{each.text} {each.remark}" for each in row] for row in table.rows]
            lines = [list(map(_literal, row)) for row in (table.head, *rows)]
            lines.insert(1, ["---", *["---:"] * (len(table.head) - 1)])
            blocks += ["\n".join(f"| {' | '.join(line)} |" for line in lines), _literal(table.note)]
    return "\n\n".join(blocks) + "\n"


def _literal(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|&~$]", r"\\\g<0>", " ".join(text.split()))


def _clock_table(result: Benchmark) -> ReportTable:
    assumed = result.info["assumed_clocks"]
    columns: Columns = {}
    for calibration, remark in ((UNCALIBRATED, ""), (CALIBRATED, ", one DLMO")):
        for clock in result.clocks:
            label = clock
            if len(set(assumed.values())) == 1:
                label += " (matched)" if clock in assumed.values() else " (mismatched)"
            columns[label + remark] = {"clock": clock, "calibration": calibration}
    note = "Error in hours over all scenarios, by the clock that the people have."
    if assumed:
        note += f" {listed([f'“{name}” assumes {clock}' for name, clock in assumed.items()])}."
    return _table(result, result.ranking(), columns, note)


def _apart_table(
    result: Benchmark, names: list[str], mode: DeviceMode | None = None
) -> ReportTable:
    """Each scenario with each clock."""
    rows = [
        _row(result, name, _by_scenario(result), clock, clock=clock, mode=mode)
        for name in names
        for clock in result.clocks
    ]
    note = (
        "Error in hours without calibration, for each scenario with each clock apart. “All” pools "
        "the scenarios."
    )
    return ReportTable(["Estimator", "Clock", *_by_scenario(result)], rows, 2, note)


def _device_tables(result: Benchmark) -> list[ReportTable]:
    ranking = result.ranking()
    devices = {mode.label(): {"mode": mode} for mode in result.not_applicable}
    about_errors = f"Error in hours on each device, {_POOL}, with its 95% interval. It {CHARGE}."
    changes = [
        _row(result, name, _by_scenario(result), mode.device, mode=mode, metric=HEART_RATE_CHANGE)
        for name in ranking
        for mode in heart_rate_changes(result, name)
    ]
    about_changes = (
        "The change of that error from adding heart rate, in the same people, over all clocks. "
        "Below zero, it helps. “All” pools the scenarios, and all-sensors is compared with "
        "actigraph. The other estimators ignore heart rate, or cannot run without it."
    )
    with_intervals = [
        name
        for name in ranking
        if any(result.statistic(name, "coverage_90", mode=mode).n for mode in result.not_applicable)
    ]
    about_coverage = (
        f"Per cent of estimates with the true DLMO inside their 90% interval, {_POOL}. The other "
        "estimators give no interval."
    )
    return [
        _table(result, ranking, devices, " ".join([about_errors, *about_inapplicable(result)])),
        ReportTable(
            ["Estimator", "Heart rate added on", *_by_scenario(result)], changes, 2, about_changes
        ),
        _table(result, with_intervals, devices, about_coverage, metric="coverage_90"),
    ]


def _by_scenario(result: Benchmark) -> Columns:
    return {"All": {}} | {name: {"scenario": name} for name in result.scenarios}


def _table(
    result: Benchmark, names: list[str], columns: Columns, note: str, **where: Any
) -> ReportTable:
    rows = [_row(result, name, columns, **where) for name in names]
    return ReportTable(["Estimator", *columns], rows, note=note)


def _row(result: Benchmark, name: str, columns: Columns, *labels: str, **where: Any) -> list[Entry]:
    entries = (_entry(result, name, **where, **column) for column in columns.values())
    return [_named(result, name), *map(Entry, labels), *entries]


def _named(result: Benchmark, name: str) -> Entry:
    return Entry(name, colour=estimator_pens(result.ranking())[name].colour)


def _entry(result: Benchmark, name: str, metric: str = RANKED_BY, **where: Any) -> Entry:
    of: Any = partial(result.statistic, name, **where)
    found = of(metric)
    mode = where.get("mode")
    if mode and name in result.not_applicable[mode]:
        return Entry("n/a")
    if metric in ("calibrated", "estimated_share"):  # Their intervals would tell nothing.
        return Entry(percent(found.mean))
    if metric == HEART_RATE_CHANGE:
        return mean_entry(found, 2, signed=True)
    if METRICS[metric].unit == SHARE:
        interval = interval_text(found.ci_low, found.ci_high, percent)
        return bracketed(percent(found.mean).replace("%", ""), interval.replace("%", ""))
    if metric == "days_to_recover":
        never = 1 - of("recovered").mean
        remark = f"({percent(never)}{' never' * math.isfinite(found.median)})"
        return Entry(median_days(found.median, never), remark if math.isfinite(never) else "")
    entry = metric_entry(METRICS[metric], found)
    missed = 1 - of("estimated_share").mean
    if mode and metric == RANKED_BY and missed >= 0.01:
        return Entry(entry.text, f"{entry.remark} {percent(missed)} of days charged".strip())
    return entry
