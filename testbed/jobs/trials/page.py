"""The report of `testbed trials`, and its figure as a file."""

from functools import partial

from testbed.jobs.trials.answer import DOUBT, GRADES, HEAD, KEY, answer, details, rows
from testbed.jobs.trials.figure import draw_against_human
from testbed.jobs.trials.result import Trials
from testbed.report.page import Entry, ReportTable, panel, png, render

_SIDE_IN = 4.4


def trials_page(result: Trials) -> str:
    draw = partial(draw_against_human, result=result)
    return render(
        "trials/trials.html",
        title="Published trials, replayed",
        subjects=result.info["subjects"],
        answer=answer(result),
        details=[GRADES, *details(result)],
        figure=[panel("", "Our shift against the human one, by arm", draw, _SIDE_IN, _SIDE_IN)],
        table=ReportTable(
            HEAD, [list(map(Entry, row)) for row in rows(result)], 4, f"{KEY} {DOUBT}"
        ),
        papers=dict(zip(result.arms["trial"], result.arms["citation"], strict=True)),
        versions=result.info["versions"],
    )


def figure_png(result: Trials) -> bytes:
    return png(partial(draw_against_human, result=result), _SIDE_IN, _SIDE_IN)
