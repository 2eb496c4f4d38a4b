"""The report of `testbed optimise`, and its figure as a file."""

import json
from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd

from testbed.core.wording import MISSING, counted, number, percent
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
from testbed.metrics.catalogue import METRICS
from testbed.metrics.metric import EFFORT
from testbed.report.page import Entry, Table, mean_entry, panel, png, render
from testbed.results.cell_summary import ENOUGH_PEOPLE
from testbed.results.summary import Statistic

_SIZE_IN = (5.0, 3.4)
# Shown though they are not minimised, since a search shifts the burden to what it is not charged.
_BURDENS = [name for name, metric in METRICS.items() if metric.table == EFFORT]
_BURDENS.append("sleep_lost_h_per_day")


def front_page(result: Optimisation) -> str:
    scenario, (first, *others) = result.info["scenario"], objectives(result)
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
        table=_table(result),
        options={row["candidate"]: set_options(result, row) for row in front},
        versions=result.info["versions"],
        scenario=json.dumps(scenario, indent=2, ensure_ascii=False),
    )


def front_png(result: Optimisation) -> bytes:
    y, x, *_ = objectives(result)
    return png(partial(draw_front, result=result, x=x, y=y), *_SIZE_IN)


def _table(result: Optimisation) -> Table:
    keys, minimised = searched_keys(result), objectives(result)
    scored = pd.concat([result.front, result.arms])
    others = [m for m in _BURDENS if m not in minimised and m in scored and scored[m].any()]
    harms = "harmed" in scored

    def scores(row: Mapping[str, Any]) -> list[Entry]:
        return [
            *(_with_interval(row, metric) for metric in minimised),
            *(Entry(number(row[metric], METRICS[metric].decimals)) for metric in others),
            *([Entry(percent(row["harmed"]))] if harms else []),
        ]

    rows = [
        [Entry(str(row["candidate"]), "" if row["still_best"] else "beaten")]
        + [Entry(value_text(row[column])) for column in keys.values()]
        + scores(row)
        for row in result.front.to_dict("records")
    ] + [
        [Entry(row["controller"], "as written"), *[Entry(MISSING)] * len(keys), *scores(row)]
        for row in result.arms.to_dict("records")
    ]
    head = ["Candidate", *keys, *(METRICS[metric].heading for metric in minimised + others)]
    note = (
        "In brackets is the 95% bootstrap interval of the mean. A beaten candidate was among the "
        "best in the search, but on the fresh people another does better in all that is minimised. "
        "The rows marked “as written” have the scenario's own settings. "
        "Lamp, glasses and other advice are totals over the run. front.csv has every metric."
    )
    if harms:
        head.append("Harmed")
        note += " Harmed are those who end worse off than untreated, by any margin."
    return Table(head, rows, 1, note)


def _with_interval(row: Mapping[str, Any], metric: str) -> Entry:
    low, high = row[f"{metric}_low"], row[f"{metric}_high"]
    statistic = Statistic(row["n"], row[metric], ci_low=low, ci_high=high)
    return mean_entry(statistic, METRICS[metric].decimals)
