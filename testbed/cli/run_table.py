"""The short tables at the end of a run. They fit 80 columns."""

from collections.abc import Iterator, Sequence
from typing import Any

from testbed.cli.console import say, show_table
from testbed.experiment.results import Results
from testbed.experiment.sweep import label
from testbed.report.cell import AMPLE_DAYS_SHARE, Cell, split_cells
from testbed.report.run_answer import answer
from testbed.report.sweep_answer import sweep_answer, sweep_cautions
from testbed.report.sweep_findings import MOST_LISTED_CELLS, findings
from testbed.report.wording import median_days, number, percent, span

_MOST_ROWS = 24

Row = dict[str, str]


def show_results(results: Results) -> None:
    """The short tables, unless a sweep is too large for them, and the answer."""
    cells = split_cells(results)
    found = findings(results, cells)
    if not found or found.design.cells <= MOST_LISTED_CELLS:
        show_short_tables(cells, results.info["cells"])
    if found:
        say("\n\n".join(sweep_answer(found) + sweep_cautions(found, cells)))
    else:
        say("\n".join(answer(cells)))


def show_short_tables(cells: Sequence[Cell], swept_values: dict[str, dict[str, Any]]) -> None:
    """Sweep cells go by number, as in the names of traces, since a label can fill a line."""
    compared = any(len(cell.arms) > 1 or cell.target_changes for cell in cells)
    estimated = any(cell.estimators for cell in cells)
    shown: set[int] = set()
    names = list(swept_values)  # `cells` lacks any in which everybody failed
    for rows_of in [_arm_rows] * (compared or not estimated) + [_estimator_rows] * estimated:
        rows = [(names.index(cell.name), row) for cell in cells for row in rows_of(cell)]
        rows, rest = rows[:_MOST_ROWS], rows[_MOST_ROWS:]
        head = list(dict.fromkeys(key for _, row in rows for key in row))
        swept = len(cells) > 1
        show_table(
            ["Cell"] * swept + head,
            ([str(index)] * swept + [row.get(key, "") for key in head] for index, row in rows),
        )
        if rest:
            say(f"... and {len(rest):,} more rows in the report.")
        shown |= {index for index, _ in rows if swept}
    for index in sorted(shown):
        say(f"Cell {index}: {label(swept_values[names[index]]) or names[index]}")
    if shown:
        say()


def _arm_rows(cell: Cell) -> Iterator[Row]:
    for arm in cell.arms:
        row = {"Arm": arm + ("\n(true phase)" if cell.sees_truth(arm) else "")}
        if cell.has("reached_target"):
            row["Reached\ntarget"] = cell.how_many("reached_target", arm)
        if cell.entrained[arm]:
            days = cell.statistic("days_to_entrain", arm).median
            row["Median days\nto entrain"] = median_days(days)
            if not cell.has("reached_target"):
                row["Never\nentrained"] = "{:,} of {:,}".format(*cell.never_entrained(arm))
        row["Off target\n(h)"] = number(cell.statistic("misalignment_h", arm).mean, 2)
        row["Lamp\n(lux·h)"] = number(cell.statistic("lamp_lux_hours", arm).mean, 0)
        yield row


def _estimator_rows(cell: Cell) -> Iterator[Row]:
    over = " over the arms" if len(cell.arms) > 1 else ""
    shares = {name: min(cell.means("estimated_share", name), default=1) for name in cell.estimators}
    for name in cell.best_first():
        row = {"Estimator": name}
        for heading, metric in (("Error (h)", "dlmo_mae_h"), ("Bias (h)", "dlmo_bias_h")):
            row[heading + over] = span(cell.means(metric, name))
        # The error is only of days with an estimate, so silence would pass for accuracy.
        if min(shares.values()) < AMPLE_DAYS_SHARE:
            row["Days\nestimated"] = percent(shares[name])
        yield row
