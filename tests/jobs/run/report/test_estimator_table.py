from dataclasses import replace

import pytest

from testbed import figures
from testbed.cli.run_table import show_results
from testbed.jobs.run.report.tables import estimator_table
from testbed.results.cell_summary import cell_summaries
from testbed.results.comparisons import compare_estimators
from testbed.results.summary import summarise


def scored_anew(results):
    people = results.subjects
    summary, differences = summarise(people), compare_estimators(people)
    return replace(results, summary=summary, estimator_differences=differences)


def columns(results):
    table = estimator_table(cell_summaries(results))
    return dict(zip(table.head, zip(*table.rows, strict=True), strict=True))


@pytest.mark.parametrize("order", ["ab", "ba"])
def test_the_difference_from_the_best_is_paired_whichever_is_listed_first(make_results, order):
    results = make_results(estimators=order, subjects=2)
    people = results.subjects
    people.loc[people["estimator"] == "b", "charged_mae_h"] += [0.1, 0.3]
    shown = columns(scored_anew(results))
    assert [entry.text for entry in shown["Estimator"]] == ["a", "b"]
    behind = [entry[:2] for entry in shown["Behind the best (h)"]]
    assert behind == [("–", ""), ("+0.20", "(+0.10 to +0.30)")]
    assert "Charged error (h)" not in shown


def test_the_charged_error_has_its_own_name_everywhere(make_results, capsys, ax):
    results = make_results(cells=("silent", "full"), estimators="a", subjects=1)
    # An error of 1 h on two days of three, and 6 h for the third.
    results.subjects.loc[0, ["charged_mae_h", "estimated_share"]] = 8 / 3, 2 / 3
    results.days.loc[1, "error_h"] = float("nan")
    results = scored_anew(results)
    shown = columns(results)
    assert shown["Charged error (h)"][0].text == "2.67"
    assert shown["Mean absolute error (h)"][0].text == "1.00"

    show_results(results)
    printed = capsys.readouterr().out
    lines = list(map(str.split, printed.splitlines()))
    assert ["0", "a", "2.67", "1.00", "1.00", "67%"] in lines
    assert ["1", "a", "1.00", "1.00", "1.00", "100%"] in lines
    assert "gave an estimate on only 67% of days" in printed

    for cell, word in (("silent", "Charged"), ("full", "Mean absolute")):
        ax.clear()
        assert figures.ranking(results, cell=cell, ax=ax).get_xlabel().startswith(word)
        figures.error_by_day(results, cell=cell, absolute=True, ax=ax)
        assert ax.get_ylabel().startswith(word)
