"""The report of `testbed optimise`, and its figure as a file."""

import json
from collections.abc import Mapping
from functools import partial
from math import nan
from typing import Any

import pandas as pd

from testbed.core.wording import MISSING, counted
from testbed.jobs.optimise.answer import (
    answer,
    cautions,
    objectives,
    searched_keys,
    set_options,
    value_text,
)
from testbed.jobs.optimise.figure import draw_front
from testbed.jobs.optimise.result import Optimisation
from testbed.jobs.optimise.space import AS_WRITTEN
from testbed.metrics.catalogue import METRICS
from testbed.metrics.metric import EFFORT, Metric
from testbed.report.page import Entry, ReportTable, metric_entry, panel, png, render
from testbed.results.cell_summary import ENOUGH_PEOPLE
from testbed.results.summary import Statistic

_SIZE_IN = (5.0, 3.4)
# Shown though they are not minimised, since a search shifts the burden to what it is not charged.
_BURDENS = [name for name, metric in METRICS.items() if metric.table == EFFORT]
_BURDENS.append("sleep_lost_h_per_day")


def front_page(result: Optimisation) -> str:
    scenario = result.info["scenario"]
    first, *others = objectives(result)
    front = result.front.to_dict("records")
    return render(
        "optimise/optimise.html",
        title=scenario["name"],
        description=scenario["description"],
        answer=answer(result),
        cautions=cautions(result),
        searched=counted(scenario["population"]["size"], "person", "people"),
        figures=[
            panel(
                "",
                f"{METRICS[first].heading} against {METRICS[x].words}, for each candidate",
                partial(draw_front, result=result, x=x, y=first),
                *_SIZE_IN,
            )
            for x in others
        ],
        few_people=scenario["optimise"]["fresh_subjects"] < ENOUGH_PEOPLE,
        table=front_table(result),
        options={row["candidate"]: set_options(result, row) for row in front},
        versions=result.info["versions"],
        scenario=json.dumps(scenario, indent=2, ensure_ascii=False),
    )


def front_png(result: Optimisation) -> bytes:
    y, x, *_ = objectives(result)
    return png(partial(draw_front, result=result, x=x, y=y), *_SIZE_IN)


def front_table(result: Optimisation) -> ReportTable:
    """Its columns are the searched keys, the objectives, and then the other burdens."""
    keys = searched_keys(result)
    scored = pd.concat([result.front, result.arms])
    burdens = [name for name in _BURDENS if name in scored and scored[name].any()]
    harms = ["harmed"] if "harmed" in scored else []
    metrics = [METRICS[name] for name in dict.fromkeys(objectives(result) + burdens + harms)]
    rows = [
        [Entry(str(row["candidate"]), "" if row["still_best"] else "beaten")]
        + [Entry(value_text(row[column])) for column in keys.values()]
        + [_entry(row, metric) for metric in metrics]
        for row in result.front.to_dict("records")
    ] + [
        [Entry(row["controller"], AS_WRITTEN), *[Entry(MISSING)] * len(keys)]
        + [_entry(row, metric) for metric in metrics]
        for row in result.arms.to_dict("records")
    ]
    note = (
        "In brackets is the 95% bootstrap interval of the mean. A beaten candidate was among the "
        "best in the search, but on the fresh people another does better in all that is minimised. "
        "The rows marked “as written” have the scenario's own settings. "
        "Lamp, glasses and other advice are totals over the run. front.csv has every metric."
    )
    if harms:
        note += " Harmed are those who end worse off than untreated, by any margin."
    return ReportTable(["Candidate", *keys, *(metric.heading for metric in metrics)], rows, 1, note)


def _entry(row: Mapping[str, Any], metric: Metric) -> Entry:
    """Only what was minimised has an interval."""
    name = metric.name
    statistic = Statistic(mean=row[name])
    if f"{name}_low" in row:
        statistic = Statistic(row["n"], row[name], nan, row[f"{name}_low"], row[f"{name}_high"])
    return metric_entry(metric, statistic)
