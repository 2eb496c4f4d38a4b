"""The report of `testbed run`: the answer first, then the figures."""

import json
from collections.abc import Callable
from functools import partial

import pandas as pd
from matplotlib.axes import Axes

from testbed.core.wording import counted
from testbed.jobs.run.report.answer import about_calibration, about_failures, answer
from testbed.jobs.run.report.figures import RunView, draw_distances, draw_person, whole_days
from testbed.jobs.run.report.paired import paired_panels, paired_table
from testbed.jobs.run.report.real_trial import real_trial_table
from testbed.jobs.run.report.sweep_answer import sweep_answer
from testbed.jobs.run.report.sweep_page import sweep_parts
from testbed.jobs.run.report.tables import (
    advice_table,
    arm_table,
    arms_matter,
    cell_table,
    cost_table,
    estimator_table,
)
from testbed.report.actogram import actogram_height_in
from testbed.report.day_by_day import draw_dlmo_error, error_limit_h
from testbed.report.methods import about_methods
from testbed.report.page import Panel, panel, render
from testbed.results.cell_summary import ENOUGH_PEOPLE
from testbed.results.results import Results
from testbed.results.sweep_findings import MOST_LISTED_CELLS, findings

# Enough for a median and a band, and it keeps the days of a large run out of memory.
_MOST_DRAWN = 1000


def run_page(results: Results) -> str:
    """The self-contained `report.html` of a run. The same results give the same text."""
    info = results.info
    title = info["scenario"]["name"]
    if results.subjects.empty:
        return render("run/report/failed.html", title=title, answer=about_failures(results))
    run = RunView(results)
    cells = run.cells
    cell = run.cell
    people = run.people
    days = run.select("days", people[:_MOST_DRAWN])
    traces = run.select("traces", people[:1])
    seeds = list(dict.fromkeys(each.swept.get("seed", info["seed"]) for each in cells))
    found = findings(results, cells)
    listed = [cell] if found and len(cells) > MOST_LISTED_CELLS else cells
    return render(
        "run/report/run.html",
        title=title,
        description=info["scenario"].get("description") or "",
        facts=_facts(run, seeds),
        answer=sweep_answer(found) if found else answer(cells),
        failures=about_failures(results),
        calibration=about_calibration(cells),
        sweep=sweep_parts(found) if found else None,
        only_first_cell=len(listed) < len(cells),
        several_arms=len(run.by_arm) > 1,
        cells=cell_table(listed),
        arms=arm_table(listed) if arms_matter(listed) else None,
        advice=advice_table(listed),
        costs=cost_table(listed),
        estimators=estimator_table(listed),
        differences=paired_table(results.comparisons, listed),
        pairs=paired_panels(run),
        real_trial=real_trial_table(run, days),
        several_people=results.subjects["subject"].nunique() > 1,
        few_people=len(people) < ENOUGH_PEOPLE,
        drawn_people=_MOST_DRAWN if len(people) > _MOST_DRAWN else None,
        drawn_cell=f"cell {cell.index} ({cell.label})" if len(info["cells"]) > 1 else None,
        several_cells=len(listed) > 1,
        subject=None if traces.empty else traces["subject"].iloc[0],
        actograms=_actograms(run, traces, days),
        errors=_errors(run, whole_days(days)),
        distances=[_distances(run, whole_days(days))] if cell.target_changes else [],
        seeds=seeds,
        versions=info["versions"],
        scenario=json.dumps(info["scenario"], indent=2, ensure_ascii=False, default=str),
    )


def _facts(run: RunView, seeds: list[int]) -> list[str]:
    """What was simulated, and with it the words that the rest of the page uses."""
    cell = run.cell
    results = run.results
    people = counted(len(run.people), "simulated person", "simulated people")
    days = counted(cell.scenario["days"], "day")
    facts = [f"The study has {people}{_where(results, seeds)}, followed for {days}."]
    if len(run.cells) > 1:
        facts[0] += (
            f" It is a sweep, repeated for {len(run.cells):,} combinations of settings, which are "
            "called cells."
        )
    if len(cell.arms) > 1:
        lead = (
            "An arm is a treatment, or none. Everyone lives the same days, with the same luck, "
            f"once in each of the {len(cell.arms)} arms."
        )
        facts.append(" ".join([lead, *about_methods(cell.scenario["controllers"])]))
    if cell.estimators:
        lead = (
            "Estimators work out DLMO from the wearable. They need time to settle, so they are "
            f"scored from day {results.info['scored_from_day']}."
        )
        facts.append(" ".join([lead, *about_methods(cell.scenario["estimators"])]))
    return facts


def _where(results: Results, seeds: list[int]) -> str:
    """The count of people is the first cell's, and another cell may have other people."""
    if results.subjects.groupby("cell")["subject"].nunique().nunique() > 1:
        return " in the first cell"
    return " for each seed" if len(seeds) > 1 else ""


def _actograms(run: RunView, traces: pd.DataFrame, days: pd.DataFrame) -> list[Panel]:
    if traces.empty:
        return []
    days = days[days["subject"] == traces["subject"].iloc[0]]
    draw = partial(draw_person, run=run, traces=traces, days=days)
    return _for_each_arm(run, "Actogram of one simulated person", draw, actogram_height_in(traces))


def _errors(run: RunView, days: pd.DataFrame) -> list[Panel]:
    days = days[days["estimator"].isin(run.cell.estimators)]
    if days["error_h"].isna().all():
        return []
    limit_h = error_limit_h(days)

    def draw(ax: Axes, arm: str) -> None:
        own = days[days["controller"] == arm]
        draw_dlmo_error(ax, own, run.by_estimator, limit_h, **run.calendar)

    return _for_each_arm(run, "Each estimator's DLMO error by day", draw, 2.5)


def _distances(run: RunView, days: pd.DataFrame) -> Panel:
    draw = partial(draw_distances, run=run, days=days)
    return panel("", "The true DLMO's distance from its target by day in each arm", draw, 5, 2.5)


def _for_each_arm(
    run: RunView, what: str, draw: Callable[..., None], height_in: float
) -> list[Panel]:
    several = len(run.cell.arms) > 1
    return [
        panel(
            f"Arm: {arm}" * several,
            f"{what} in the arm {arm}",
            partial(draw, arm=arm),
            4.2 if several else 5.0,
            height_in,
        )
        for arm in run.cell.arms
    ]
