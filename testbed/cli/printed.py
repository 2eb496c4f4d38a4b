"""What is printed of a result that has a report, by its command and by `testbed report`."""

from functools import singledispatch
from pathlib import Path
from typing import Any

from testbed.cli.console import complain, say, show_table
from testbed.cli.run_table import show_results
from testbed.core.wording import error_label
from testbed.files.folder import REPORT
from testbed.jobs.benchmark import answer as benchmark
from testbed.jobs.benchmark.ranking import Benchmark
from testbed.jobs.benchmark.tables import error_table as benchmark_table
from testbed.jobs.optimise import answer as optimise
from testbed.jobs.optimise.page import front_table
from testbed.jobs.optimise.result import Optimisation
from testbed.jobs.run.report.answer import about_failures
from testbed.jobs.trials import answer as trials
from testbed.jobs.trials.result import Trials
from testbed.jobs.validate import answer as validate
from testbed.jobs.validate.result import Validation
from testbed.jobs.validate.tables import error_table as validation_table
from testbed.report.page import ReportTable
from testbed.results.cell_summary import CHARGE

_MOST_UNSCORED = 10
_MOST_SEARCHED_KEYS = 4  # more would not fit a terminal


def show(result: Any, out: Path) -> None:
    for caution in _answer(result):
        complain(f"\n{caution}")
    say(f"\nReport: {out / REPORT}")


@singledispatch
def _answer(result: Any) -> list[str]:
    """Print a short table and the answer, and give the cautions. This one is for a run."""
    if len(result.subjects):
        show_results(result)
    return about_failures(result)


@_answer.register
def _of_benchmark(result: Benchmark) -> list[str]:
    charged = result.is_charged()
    pool = "with activity, light and heart rate, over all clock models, uncalibrated"
    say(f"{error_label(charged)} {pool}" + f". It {CHARGE}." * charged)
    _show_briefly(benchmark_table(result))
    found = benchmark.findings(result)
    paragraphs = [
        "\n".join(benchmark.answer(result)),
        found[benchmark.BY_CLOCK][0],
        *found[benchmark.WITH_DLMO],
        *benchmark.about_uncalibrated(result),
        *found[benchmark.BY_DEVICE][::2],  # Heart rate is left to the page.
        *benchmark.about_few_people(result),
    ]
    say("\n\n".join(paragraphs))
    return []


@_answer.register
def _of_validation(result: Validation) -> list[str]:
    say(*validate.answer(result))
    table = validation_table(result)
    _show_briefly(table)
    say(table.note, *validate.facts(result))
    if lines := validate.unscored(result):
        say("", *lines[:_MOST_UNSCORED])
    if len(lines) > _MOST_UNSCORED:
        say("The report names the rest.")
    return result.warnings


@_answer.register
def _of_trials(result: Trials) -> list[str]:
    # Fewer columns than on the page, so that they fit a terminal.
    rows = ([f"{trial} {arm}", *rest[:5]] for trial, arm, *rest in trials.rows(result))
    show_table(trials.HEAD[1:7], rows)
    say(trials.GRADES, trials.KEY, "", *trials.answer(result), "", *trials.details(result))
    return []


@_answer.register
def _of_search(result: Optimisation) -> list[str]:
    keys = len(optimise.searched_keys(result))
    first = 1 if keys <= _MOST_SEARCHED_KEYS else 1 + keys
    shown = slice(first, 1 + keys + len(optimise.objectives(result)))
    table = front_table(result)
    show_table(
        ["No.", *(label.replace(".", ".\n").replace(" ", "\n") for label in table.head[shown])],
        (
            [f"{row[0].text} {row[0].remark}", *(entry.text for entry in row[shown])]
            for row in table.rows
        ),
    )
    if len(result.front) and not result.front["still_best"].all():
        say("Beaten: on the fresh people, another of these does better in every respect.\n")
    say(*optimise.answer(result))
    return optimise.cautions(result)


def _show_briefly(table: ReportTable) -> None:
    """Without its remarks."""
    head = [label.replace("-", " ") for label in table.head]  # so that they wrap between words
    show_table(head, ([entry.text for entry in row] for row in table.rows))
