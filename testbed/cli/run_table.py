"""The short tables at the end of a run. They fit 80 columns."""

import math
from collections.abc import Callable, Iterator
from functools import partial

from testbed.cli.console import say, show_table
from testbed.core.wording import MISSING, number, percent, span
from testbed.jobs.run.report.answer import (
    about_calibration,
    answer,
    meaning_of_timing,
)
from testbed.jobs.run.report.sweep_answer import sweep_answer, sweep_cautions
from testbed.metrics.catalogue import METRICS, MISALIGNMENT
from testbed.results.cell_summary import CHARGE, Cells, CellSummary, cell_summaries, is_charged
from testbed.results.results import Results
from testbed.results.sweep_findings import MOST_LISTED_CELLS, findings

_MOST_ROWS = 24

Row = dict[str, str]


def show_results(results: Results) -> None:
    """The short tables, unless a sweep is too large for them, and the answer."""
    cells = cell_summaries(results)
    found = findings(results, cells)
    if not found or found.design.cells <= MOST_LISTED_CELLS:
        show_short_tables(cells)
    if found:
        paragraphs = ["\n".join(sweep_answer(found)), *sweep_cautions(found)]
    else:
        paragraphs = ["\n".join(answer(cells)), *about_calibration(cells)]
    say("\n\n".join(paragraphs))


def show_short_tables(cells: Cells) -> None:
    """Sweep cells go by number, as in the names of traces, since a label can fill a line."""
    compared = any(len(cell.arms) > 1 or cell.target_changes for cell in cells)
    estimated = any(cell.estimators for cell in cells)
    # The error is only of days with an estimate, so silence would pass for accuracy.
    charged = is_charged(cells)
    shown: dict[int, str] = {}
    if compared or not estimated:
        shown |= _show(cells, _arm_rows)
        say("An arm is a treatment, or none. Every simulated person goes through each.")
        if any(cell.target_changes for cell in cells):
            say(f"Days count to {meaning_of_timing(cells)}.")
    if estimated:
        shown |= _show(cells, partial(_estimator_rows, charged=charged))
    if charged:
        say(f"The charged error {CHARGE}.")
    if len(cells) > 1:
        say("A cell is one combination of the swept settings.")
        for index, label in sorted(shown.items()):
            say(f"Cell {index}: {label}")
    if charged or compared or not estimated or len(cells) > 1:
        say()


def _show(cells: Cells, rows_of: Callable[[CellSummary], Iterator[Row]]) -> dict[int, str]:
    """Gives the labels of the cells that had room."""
    rows = [(cell, row) for cell in cells for row in rows_of(cell)]
    rows, rest = rows[:_MOST_ROWS], rows[_MOST_ROWS:]
    head = list(dict.fromkeys(key for _, row in rows for key in row))
    swept = len(cells) > 1
    show_table(
        ["Cell"] * swept + head,
        ([str(cell.index)] * swept + [row.get(key, MISSING) for key in head] for cell, row in rows),
    )
    if rest:
        say(f"... and {len(rest):,} more rows in the report.")
    return {cell.index: cell.label for cell, _ in rows}


def _arm_rows(cell: CellSummary) -> Iterator[Row]:
    for arm in cell.arms:
        row = {"Arm": arm + ("\n(true phase)" if cell.sees_truth(arm) else "")}
        never = cell.never_there(arm)
        if never.n:
            row[f"Median days\nto {cell.timing.verb}"] = cell.median_time(arm)
        if cell.has("reached_target"):
            row["Reached\ntarget"] = cell.statistic("reached_target", arm).how_many
        elif never.n:
            row[f"Never\n{cell.timing.event}"] = never.how_many
        for metric in (MISALIGNMENT, METRICS["lamp_lux_hours"]):
            mean = cell.statistic(metric.name, arm).mean
            row[metric.heading.replace(" (", "\n(")] = number(mean, metric.decimals)
        yield row


def _estimator_rows(cell: CellSummary, *, charged: bool) -> Iterator[Row]:
    over = "\nover the arms" if len(cell.arms) > 1 else ""
    columns = {"Charged\nerror (h)": "charged_mae_h"} if charged else {}
    columns |= {"Error (h)": "dlmo_mae_h", "Bias (h)": "dlmo_bias_h"}
    for name in cell.best_first():
        row = {"Estimator": name}
        row |= {head + over: span(cell.means(metric, name)) for head, metric in columns.items()}
        if charged:
            share = min(cell.means("estimated_share", name), default=math.nan)
            row["Days\nestimated"] = percent(share)
        yield row
