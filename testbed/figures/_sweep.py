"""Where a sweep breaks an estimator or an arm."""

import numpy as np
from matplotlib.axes import Axes

from testbed.core.errors import InputError
from testbed.core.wording import counted, number
from testbed.figures._canvas import canvas, titled
from testbed.figures._selection import RunSelection, pick
from testbed.jobs.run.report.figures import pens_by_arm
from testbed.jobs.run.report.sweep_figures import draw_along, draw_over, draw_sensitivity
from testbed.metrics.catalogue import OF_ARM
from testbed.results.outcomes import SWEPT, design_of, people_in
from testbed.results.results import Results
from testbed.results.sweep_findings import SweepFinding, findings


def sensitivity(
    results: Results,
    /,
    *,
    metric: str = "charged_mae_h",
    estimator: str | None = None,
    controller: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The swept keys by their share of one outcome's variance: Sobol indices, with 95% intervals.

    `metric` is as in `sweep_response`.
    """
    finding, *_ = _findings_asked_for(results, metric, estimator, controller)
    rows = finding.ranking
    if rows.empty:
        raise InputError(
            f"The keys are not ranked for {_name(finding)}. That needs a grid or "
            "`sampling: sobol`, and an outcome that varies from cell to cell."
        )
    ax = canvas(ax, 5.0, 1.6 + 0.45 * len(rows))
    draw_sensitivity(ax, rows)
    spread = f"SD over the cells {number(rows['sd'].iloc[0], 2)} {finding.metric.unit}"
    return titled(ax, [_name(finding), spread, *_cautions([finding])])


def sweep_response(
    results: Results,
    /,
    key: str | None = None,
    *,
    metric: str = "charged_mae_h",
    estimator: str | None = None,
    controller: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The mean outcome along a swept `key`, over people and other keys, with 95% intervals.

    For `charged_mae_h` the lines are the estimators in one arm. For `days_to_align`,
    `days_to_entrain`, `misalignment_h` or `lamp_lux_hours` they are the arms. By default `key` is
    what matters most to the first line.
    """
    group = _findings_asked_for(results, metric, estimator, controller)
    key = pick("key", key, group[0].responses)
    ax = canvas(ax, 5.0, 3.8)
    draw_along(ax, group, key)
    return titled(ax, [_arm(group[0]) if group[0].estimator else "", *_cautions(group)])


def sweep_map(
    results: Results,
    /,
    x: str | None = None,
    y: str | None = None,
    *,
    metric: str = "charged_mae_h",
    estimator: str | None = None,
    controller: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """One outcome's mean over two swept keys, by default those that matter most. Dark is bad.

    `metric` is as in `sweep_response`.
    """
    finding, *_ = _findings_asked_for(results, metric, estimator, controller)
    if len(finding.responses) < 2:
        raise InputError("A map needs two swept keys. For one, use sweep_response.")
    across = pick("x", x, [key for key in finding.responses if key != y])
    up = pick("y", y, [key for key in finding.responses if key != across])
    ax = canvas(ax, 5.0, 3.8)
    draw_over(ax, finding, (across, up))
    return titled(ax, [_name(finding), *_cautions([finding])])


def _findings_asked_for(
    results: Results, metric: str, estimator: str | None, controller: str | None
) -> list[SweepFinding]:
    run = RunSelection(results)
    if not design_of(results.info):
        raise InputError("This figure needs a whole sweep. Give the scenario a `sweep`.")
    found = findings(results, run.cells, SWEPT[pick("metric", metric, SWEPT)])
    if not found:
        others = " or ".join(name for name in SWEPT if name != metric)
        raise InputError(f"metric: nobody in this sweep has a {metric}. Try {others}.")
    if estimator is not None and metric in OF_ARM:
        raise InputError(f"estimator: {metric} belongs to an arm. Choose a controller instead.")
    group = found.each
    if controller is not None or metric not in OF_ARM:
        arm = pick("controller", controller, dict.fromkeys(each.controller for each in group))
        group = [each for each in group if each.controller == arm]
    if estimator is not None:
        by_name = {each.estimator: each for each in group}
        return [by_name[pick("estimator", estimator, by_name)]]
    return group


def _arm(finding: SweepFinding) -> str:
    """For a title, where there are others."""
    return f"arm {finding.controller}" * (len(pens_by_arm(finding.sweep.cells)) > 1)


def _name(finding: SweepFinding) -> str:
    whose = finding.estimator and f" of {finding.estimator}"
    what = f"Mean {finding.metric.words} ({finding.metric.unit}){whose}"
    return ", ".join(filter(None, [what, _arm(finding)]))


def _cautions(group: list[SweepFinding]) -> list[str]:
    """What the report says in its text, since both make a mean look better than it is."""
    first = group[0]
    lost = first.missing.sum()
    never = any(np.isinf(each.ranked[~each.lost]).any() for each in group)
    return [
        counted(people_in(first.compared), "person", "people"),
        f"without {counted(lost, 'lost run')}" if lost else "",
        f"times are lower bounds, as some never {first.metric.event}" * never,
    ]
