"""The part of a run's report that answers "where does it break?"."""

from collections.abc import Iterable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from testbed.analysis.resampling import SUBJECTS_TO_BOUND_TAIL
from testbed.core.wording import MISSING, number, percent
from testbed.jobs.run.replay import replay_command
from testbed.jobs.run.report.figures import pens_by_arm
from testbed.jobs.run.report.sweep_answer import (
    about_rankings,
    about_totals,
    leading,
    other_findings,
    told_key,
)
from testbed.jobs.run.report.sweep_figures import draw_along, draw_over, draw_sensitivity
from testbed.jobs.run.report.tables import table_of
from testbed.metrics.catalogue import ERROR, MISALIGNMENT
from testbed.report.page import Entry, Panel, ReportTable, bracketed, panel
from testbed.results.outcomes import FAILS_ABOVE_H
from testbed.results.summary import interval_text
from testbed.results.sweep_findings import Sweep, SweepFinding
from testbed.results.sweep_tables import ALL, with_limits
from testbed.scenario.sweep import label

# These keep the page to a few megabytes; the tables in the folder have everything.
_MOST_KEYS = 9
_MOST_ARMS = 3
_MOST_PANELS = 12
_MOST_ROWS = 30
_WORST = 2


class WorstCase(NamedTuple):
    """One subject in one cell, and how to see them again."""

    what: str
    where: str
    command: str


def sweep_parts(found: Sweep) -> dict[str, Any]:
    """What `sweep.html` shows."""
    aims = found.of(found.timing) + found.of(MISALIGNMENT)
    errors = found.of(ERROR)
    # Such as lamp light. They are neither ranked nor mapped.
    costs = [each for each in found.each if each not in aims + errors]
    # The arms' outcomes are few, and must not be crowded out by the estimators'.
    aims = aims[: _MOST_PANELS // 2]
    shown = errors[: _MOST_PANELS - len(aims)] + aims
    several_keys = len(found.axes) > 1
    arms = list(pens_by_arm(found.cells))
    first = leading(found)
    return {
        "picture": [_along(first.rivals, told_key(first)[0], 5, 2.5)],
        "others": other_findings(found),
        "overview": _overview(found),
        "about_totals": about_totals(found),
        "about_rankings": about_rankings(found),
        "rankings": [_ranking(each) for each in shown if several_keys and len(each.ranking)],
        "responses": _responses(found, arms[:_MOST_ARMS]),
        "maps": [_map(each) for each in shown if several_keys and each.varies],
        "differences": _differences(found, shown + costs[:_MOST_ARMS]),
        "worst": [case for each in shown for case in _worst_cases(each)],
        "drawn": found.design.drawn,
        "paired": "seed" not in found.axes,
        "cut": len(shown + costs) < len(found.each)
        or len(found.axes) > _MOST_KEYS
        or len(arms) > _MOST_ARMS,
    }


def _along(group: list[SweepFinding], key: str, *size_in: float) -> Panel:
    draw = partial(draw_along, group=group, key=key)
    return panel("", f"Mean {group[0].metric.words} against {key}", draw, *size_in)


def _overview(found: Sweep) -> ReportTable:
    rows = []
    for each in found.each:
        mean = _entry(each.mean)
        tail = failures = Entry(MISSING)
        if len(tails := each.own_rows(found.results.tails)):
            whole = tails.iloc[0]
            never = each.metric.event and whole["failure_share"] > 0
            mean = mean._replace(text=f"≥ {mean.text}") if never else mean
            tail = _entry(whole[with_limits("p95")], beyond="never" if never else "failed to run")
            failed, low, high = whole[with_limits("failure_share")]
            failures = bracketed(percent(failed), interval_text(low, high, percent))
        rows.append(
            {
                "Outcome": Entry(f"{each.what} ({each.metric.unit})"),
                "Arm": Entry(each.controller),
                "Mean": mean,
                "95th percentile": tail,
                "Failures": failures,
            }
        )
    notes = [
        "A simulation is one person in one cell, and this table is over all of them.",
        "An estimator's row is its DLMO error, and it fails where a person's mean error is over "
        f"{FAILS_ABOVE_H:g} h." * bool(found.of(ERROR)),
        f"An arm fails where a person never {found.timing.event}. In every mean, such a person "
        "counts with the days until the run ended, so the true mean is longer (≥)."
        * bool(found.of(found.timing)),
        f"Fewer than {SUBJECTS_TO_BOUND_TAIL} people put no upper limit on a 95th percentile.",
        "tails.csv has each cell.",
    ]
    return table_of(rows, notes, {"Arm": found.several_arms})


def _entry(interval: Iterable[float], *, signed: bool = False, beyond: str = "") -> Entry:
    """`beyond` stands for an infinite value."""
    value, low, high = interval
    if np.isinf(value):
        return Entry(beyond)
    decimals = 0 if abs(value) >= 1000 or abs(low) >= 1000 else 2
    show = partial(number, decimals=decimals, signed=signed)
    return bracketed(show(value), interval_text(low, high, show))


def _ranking(finding: SweepFinding) -> Panel:
    rows = finding.ranking.head(_MOST_KEYS)
    title = f"{finding.name} (SD {number(rows['sd'].iloc[0], 2)} {finding.metric.unit})"
    description = f"The swept keys by their share of the variance: {finding.name}"
    return panel(title, description, partial(draw_sensitivity, rows=rows), 3.1, 0.42 * len(rows))


def _responses(found: Sweep, arms: list[str]) -> dict[str, list[Panel]]:
    """Under each title a figure for each key, first those that matter most to any of its lines."""
    groups = {
        each.metric.title + f" in the arm {each.controller}" * bool(each.estimator): each.rivals
        for each in found.each
        if not each.estimator or each.controller in arms
    }
    panels = {}
    for title, group in groups.items():
        places = {key: min(list(e.responses).index(key) for e in group) for key in found.axes}
        keys = sorted(places, key=places.__getitem__)[:_MOST_KEYS]
        panels[title] = [_along(group, key, 2.9, 1.9) for key in keys]
    return panels


def _map(finding: SweepFinding) -> Panel:
    # In the sweep's order, so that neighbouring maps of the same two keys can be compared.
    across, up = (key for key in finding.sweep.axes if key in list(finding.responses)[:2])
    draw = partial(draw_over, finding=finding, keys=(across, up))
    description = f"Mean {finding.metric.words} over {across} and {up}: {finding.name}"
    return panel(finding.heading, description, draw, 2.7, 2.0)


def _differences(found: Sweep, shown: list[SweepFinding]) -> ReportTable | None:
    table = found.results.cell_differences
    if table.empty:
        return None
    changes = table[table["others"] == ALL].groupby(["key", "against", "value"], sort=False)
    rows = []
    for (key, against, value), change in list(changes)[:_MOST_ROWS]:
        means = (each.own_rows(change)[["mean", "ci_low", "ci_high"]] for each in shown)
        entries = (
            _entry(own.iloc[0], signed=True) if len(own) else Entry(MISSING) for own in means
        )
        rows.append([Entry(key, f"{against} → {value}"), *entries])
    note = (
        "The change within each person, averaged over the other settings. Positive is worse, or "
        "more light. The intervals are not corrected for multiple comparisons. "
        "cell_differences.csv also has each combination."
    )
    return ReportTable(["Change", *(each.heading for each in shown)], rows, 1, note)


def _worst_cases(finding: SweepFinding) -> list[WorstCase]:
    """Different people, each in their worst cell. Of equals, the furthest off target is first."""
    info = finding.sweep.results.info
    metric = finding.metric
    by_arm = {e.controller: e.values for e in finding.sweep.outcomes if e.metric is MISALIGNMENT}
    off_target_h = by_arm.get(finding.controller, finding.values)
    runs = people, _ = np.nonzero(~np.isnan(finding.values))
    order = np.lexsort((-off_target_h[runs], -finding.ranked[runs]))
    _, firsts = np.unique(people[order], return_index=True)
    cases = []
    for subject, cell in np.transpose(runs)[order[np.sort(firsts)[:_WORST]]].tolist():
        value = finding.ranked[subject, cell]
        how = (
            f"had a {metric.words} of {number(value)} {metric.unit}"
            if value < np.inf
            else f"never {metric.event}"
        )
        cases.append(
            WorstCase(
                f"{finding.name}: subject {subject} {how}",
                f"Cell {cell}: {label(list(info['cells'].values())[cell])}",
                replay_command(info, cell, subject),
            )
        )
    return cases
