"""The tables of a run's report: its cells, its estimators, and what the arms achieved and cost.

Each metric's declaration says in which of them it stands.
"""

from collections.abc import Iterable, Mapping

from testbed.core.wording import shortened
from testbed.jobs.run.report.answer import meaning_of_timing
from testbed.jobs.run.report.figures import pens_by_arm, pens_by_estimator
from testbed.metrics.catalogue import ERROR, METRICS
from testbed.metrics.metric import EFFORT, ERRORS, SIDE_EFFECTS, TIMING, Metric
from testbed.report.page import Entry, ReportTable, bracketed, mean_entry, metric_entry
from testbed.results.cell_summary import CHARGE, Cells, CellSummary, is_charged
from testbed.results.summary import interval_text
from testbed.scenario.sweep import written

Row = dict[str, Entry]

_LABELS = {"Cell", "Estimator", "Arm", "Against", "Outcome"}
_MOST_CELL_LETTERS = 20


def table_of(rows: list[Row], notes: Iterable[str], wanted: Mapping[str, bool]) -> ReportTable:
    """Each row has its entries by heading. `wanted` can say of a column that it is left out."""
    head = [name for name in rows[0] if wanted.get(name, True)]
    entries = [[row[name] for name in head] for row in rows]
    return ReportTable(
        head, entries, len(_LABELS.intersection(head)), " ".join(filter(None, notes))
    )


def arms_matter(cells: Cells) -> bool:
    """They do not where the estimators are the only question."""
    return (
        len(pens_by_arm(cells)) > 1
        or _anyone_has(cells, "entrained")
        or _anyone_has(cells, "sleepiness_on_shift")
        or not pens_by_estimator(cells)
    )


def arm_table(cells: Cells) -> ReportTable:
    """What each arm did to the clock."""
    changes = _anyone_has(cells, "entrained")
    notes = []
    # Or a night worker who never adapts would seem well aligned with their work.
    if not changes and all(cell.scenario["life"].get("target") == "local" for cell in cells):
        notes.append("The target is the person's usual DLMO, whatever their shifts.")
    if _anyone_has(cells, "harmed"):
        by_work = not changes and _anyone_has(cells, "kss_on_shift")
        notes.append(
            f"Harmed are those with more {'sleepiness on shift' if by_work else 'misalignment'} "
            "than they have untreated, by any margin."
        )
    return _by_arm(cells, _shown_in(TIMING, cells), notes, timed=changes)


def asked_of_people(cells: Cells) -> list[Metric]:
    return [
        metric
        for metric in _shown_in(EFFORT, cells)
        if any(cell.statistic(metric.name, arm).mean > 0 for cell in cells for arm in cell.arms)
    ]


def advice_table(cells: Cells) -> ReportTable | None:
    """What each arm asked of people; None if none asked anything."""
    metrics = asked_of_people(cells)
    return _by_arm(cells, metrics, ["These are totals over the run."]) if metrics else None


def cost_table(cells: Cells) -> ReportTable:
    """The side effects of each arm."""
    # Folders of release 0.1.0 have only the sleepiness without a unit.
    replaced = "sleepiness_on_shift" if _anyone_has(cells, "kss_on_shift") else ""
    return _by_arm(cells, [m for m in _shown_in(SIDE_EFFECTS, cells) if m.name != replaced], [])


def _by_arm(
    cells: Cells, metrics: list[Metric], notes: list[str], timed: bool = False
) -> ReportTable:
    """With `timed`, the time taken to get to the new target comes first."""
    pens = pens_by_arm(cells)
    rows = [
        {
            "Cell": cell_entry(cell),
            "Arm": Entry(arm, "fed the true phase" * cell.sees_truth(arm), pens[arm].colour),
        }
        | (_time_taken(cell, arm) if timed else {})
        | _entries(cell, metrics, arm)
        for cell in cells
        for arm in cell.arms
    ]
    timing = (
        f"Days to {cells[0].timing.verb} run from the last change of target, such as a landing, "
        f"to {meaning_of_timing(cells)}. In the median, those who never got there count as the "
        "slowest."
    )
    of_metrics = dict.fromkeys(metric.note for metric in metrics)
    return table_of(rows, [timing * timed, *of_metrics, *notes], {"Cell": len(cells) > 1})


def estimator_table(cells: Cells) -> ReportTable | None:
    """None if there is no estimator but an oracle."""
    if not (pens := pens_by_estimator(cells)):
        return None
    metrics = [metric for metric in METRICS.values() if metric.table == ERRORS]
    rows = [
        {
            "Cell": cell_entry(cell),
            "Estimator": Entry(name, colour=pens[name].colour),
            "Arm": Entry(arm),
            "Charged error (h)": metric_entry(ERROR, cell.statistic(ERROR.name, arm, name)),
        }
        | _entries(cell, [METRICS["dlmo_mae_h"]], arm, name)
        | {"Behind the best (h)": mean_entry(cell.behind_best(arm, name), 2, signed=True)}
        | _entries(cell, metrics, arm, name)
        for cell in cells
        for name in cell.best_first()
        for arm in cell.arms
    ]
    charged = is_charged(cells)
    paired = any(len(cell.estimators) > 1 and cell.differences for cell in cells)
    several_arms = any(len(cell.arms) > 1 for cell in cells)
    optional = {
        "Cell": len(cells) > 1,
        "Arm": several_arms,
        "Charged error (h)": charged,
        "Behind the best (h)": paired,
    }
    notes = [
        f"The best is first{', by its mean over the arms' * several_arms}.",
        "Errors are of the daily DLMO, on scored days that have an estimate.",
        f"So that silence does not pay, the order is by the charged error, which {CHARGE}. Such a "
        "day is also a miss in the shares within 1 h and 2 h." * charged,
        "“Behind the best” compares each estimator with the first, person by person, so it can be "
        "clear even where their own intervals overlap." * paired,
        *(metric.note for metric in metrics),
    ]
    return table_of(rows, notes, optional)


def cell_table(cells: Cells) -> ReportTable | None:
    """What the numbers of the cells stand for in the other tables."""
    keys = list(cells[0].swept)
    if len(cells) < 2 or not keys:
        return None
    rows = [
        [Entry(str(cell.index)), *(Entry(written(cell.swept[key])) for key in keys)]
        for cell in cells
    ]
    return ReportTable(["Cell", *keys], rows, 1 + len(keys))


def cell_entry(cell: CellSummary) -> Entry:
    """Its number and a reminder of its values: a whole label would push the results out of view."""
    values = (f"{v:.4g}" if isinstance(v, float) else written(v) for v in cell.swept.values())
    return Entry(str(cell.index), shortened(", ".join(values) or cell.name, _MOST_CELL_LETTERS))


def _anyone_has(cells: Cells, metric: str) -> bool:
    return any(cell.has(metric) for cell in cells)


def _shown_in(table: str, cells: Cells) -> list[Metric]:
    return [m for m in METRICS.values() if m.table == table and _anyone_has(cells, m.name)]


def _entries(cell: CellSummary, metrics: list[Metric], arm: str, estimator: str = "") -> Row:
    return {m.heading: metric_entry(m, cell.statistic(m.name, arm, estimator)) for m in metrics}


def _time_taken(cell: CellSummary, arm: str) -> Row:
    days = cell.statistic(cell.timing.name, arm)
    interval = interval_text(days.median_ci_low, days.median_ci_high)
    return {
        f"Median days to {cell.timing.verb}": bracketed(cell.median_time(arm), interval),
        f"Never {cell.timing.event}": Entry(cell.never_there(arm).how_many),
    }
