import re
from dataclasses import replace

import matplotlib
import pytest

import testbed
from testbed.core.wording import median_days, percent
from testbed.jobs.run.report.answer import answer
from testbed.jobs.run.report.figures import calendar_of
from testbed.jobs.run.report.page import run_page
from testbed.jobs.run.report.tables import arm_table, cost_table, estimator_table
from testbed.plugins.lookup import CONTROLLERS, ESTIMATORS
from testbed.report.methods import METHODS, about_methods
from testbed.results.cell_summary import cell_summaries
from testbed.results.comparisons import compare_arms
from testbed.results.summary import summarise


def words(results):
    return " ".join(answer(cell_summaries(results)))


def rows(table):
    return [[f"{entry.text} {entry.remark}".strip() for entry in row] for row in table.rows]


@pytest.mark.parametrize("arms", [("none",), ("none", "feedback"), tuple("abcdefg")])
@pytest.mark.parametrize("estimators", [("kalman",), ("kalman", "notch"), ()])
def test_the_page_leads_with_two_sentences_and_then_a_picture(make_results, arms, estimators):
    page = run_page(make_results(arms=arms, estimators=estimators, days=2))
    lead, after = re.search(r'<div class="answer">(.*?)</div>(.*?)<img', page, re.S).groups()
    assert len(re.findall(r"\.[ <]", lead)) == 2
    assert "In 3 simulated people" in lead
    assert not re.search(r"\b(arms?|cells?|charged|interval)\b", lead)
    assert not re.search("<p|<table", after)
    assert page.count("too narrow") == page.count("not clinical evidence") == 1


def test_the_answer_gives_the_error_and_the_table_its_interval(make_results):
    results = make_results(subjects=20)
    assert "“kalman” missed the true DLMO by 10.50 h on average." in words(results)
    page = run_page(results)
    assert "10.50 <small>(10.00 to 11.00)</small>" in page
    assert "too narrow" not in page


def test_a_lead_that_may_be_chance_says_so(make_results):
    results = make_results(estimators="ab")
    for low_h, doubted in ((-0.1, True), (0.1, False)):
        results.estimator_differences[["ci_low", "ci_high"]] = low_h, 1
        (cell,) = cell_summaries(results)
        assert cell.behind_best("none", "b").ci_low == low_h
        assert ("the lead over “b” may be chance" in answer([cell])[1]) == doubted


def test_every_built_in_method_is_explained():
    assert set(METHODS) == {*ESTIMATORS, *CONTROLLERS} - {"none", "oracle"}
    entries = {"mine": {"type": "mine:Own"}, "a": {"type": "midsleep"}, "midsleep": None}
    assert about_methods(entries) == ["Each of “a” and “midsleep” goes by the timing of sleep."]


def test_those_who_never_align_are_counted_and_the_median_has_its_own_interval(make_results):
    results = make_results(arms=("none", "feedback"), subjects=7)
    summary = summarise(results.subjects)
    results = replace(results, summary=summary)
    # Of seven people, the interval runs from the first to the last.
    assert "was 8.0 days without treatment and 7.0 days with “feedback”." in words(results)
    table = arm_table(cell_summaries(results))
    assert [row[:3] for row in rows(table)] == [
        ["none", "8.0 (5.0 or more)", "1 of 7"],
        ["feedback", "7.0 (4.0 to 10.0)", "0 of 7"],
    ]
    assert "never aligned to its new target in 1 of 2 without treatment" in words(
        make_results(subjects=2)
    )
    assert median_days(float("nan"), 4 / 6) == "over half never"


def test_an_oracle_is_no_finding_and_an_arm_it_feeds_says_so(make_results):
    results = make_results(arms=("ideal",), estimators=("truth", "kalman"))
    assert "“truth”" not in words(results)
    assert "“ideal” fed the true phase" in words(results)
    assert rows(estimator_table(cell_summaries(results))) == [
        ["kalman", "2.00 (1.50 to 2.50)", "+2.00 (+1.50 to +2.50)", "33%", "67%", "100%"]
    ]


def test_an_arm_that_names_no_estimator_is_fed_by_the_first(make_results):
    (cell,) = cell_summaries(
        make_results(arms=("none", "feedback"), estimators=("truth", "kalman"))
    )
    assert [cell.sees_truth(arm) for arm in cell.arms] == [False, True]


def test_days_without_an_estimate_are_named_with_the_error(make_results):
    results = make_results()
    results.summary.loc[results.summary["metric"] == "estimated_share", "mean"] = 0.4
    assert "on only 40% of days" in words(results)


def test_a_share_is_never_rounded_to_all_or_none():
    assert [percent(share) for share in (0, 0.001, 0.999, 1)] == ["0%", "<1%", ">99%", "100%"]


def test_night_shifts_follow_the_swept_hours(make_results):
    results = make_results()
    assert cell_summaries(results)[0].night_shifts() == ["N"]
    results.info["cells"]["base"] = {"life.shifts.D": "00:00-08:00"}
    assert cell_summaries(results)[0].night_shifts() == ["D", "N"]


def test_one_subject_on_one_day_has_figures_but_no_interval(make_results):
    page = run_page(make_results(subjects=1, days=1, traced=True))
    assert page.count("<img") == 3
    assert "<small>(" not in page
    assert "95%" not in page


def test_runs_with_nothing_to_score(make_results):
    assert "error is unknown" in run_page(make_results(settles=False))
    page = run_page(make_results(estimators=(), traced=True))
    assert "Mean absolute error" not in page
    assert page.count("<img") == 2


def test_a_sweep_tabulates_every_cell_and_draws_the_first(make_results):
    results = make_results(cells=[f"sample={x}" for x in range(12)])
    results.info["cells"] = {f"sample={x}": {"a.long.key": x / 4, "seed": x % 2} for x in range(12)}
    page = run_page(results)
    assert page.count(">11 <small>2.75, 1</small></td>") == 3
    assert page.count(">a.long.key</th>") == 1
    assert "only cell 0 (a.long.key=0.0, seed=0)" in page
    assert "3 simulated people for each seed" in page
    assert "Seeds 0, 1" in page


def test_a_cell_with_another_life_is_not_marked_with_the_first_cells_changes(make_results):
    results = make_results(cells=("a", "b", "c"))
    for cell, day, tau_h in (("a", 2, 24), ("b", 2, 25), ("c", 3, 24)):
        results.info["cells"][cell] = {"life.trips.0.day": day, "population.tau_h": tau_h}
    marked = [calendar_of(cell, results.info)["change_days"] for cell in cell_summaries(results)]
    assert marked == [[1.75], [1.75], []]


def test_a_year_stays_small(make_results):
    assert len(run_page(make_results(days=365, traced=True))) < 2_000_000


def test_the_page_is_inert_and_the_same_whatever_the_users_settings(make_results):
    text = "<script>$a^$</script>"
    results = make_results(name=text, arms=(text,), estimators=(text,), traced=True)
    page = run_page(results)
    assert "<script" not in page
    assert "&lt;script&gt;$a^$" in page
    assert set(re.findall(r'(?:src|href)="(\w+)', page)) == {"data"}
    with matplotlib.rc_context({"font.size": 30, "text.usetex": True}):
        assert run_page(results) == page
        assert matplotlib.rcParams["font.size"] == 30


def test_a_target_that_never_changes_has_no_entrainment(make_results):
    results = make_results(arms=("none", "feedback"))
    results.subjects[["aligned", "days_to_align", "entrained", "days_to_entrain"]] = float("nan")
    summary = summarise(results.subjects)
    results = replace(results, summary=summary, comparisons=compare_arms(results.subjects))
    results.info["target_changes_day"] = []
    page = run_page(results)
    assert "to align" not in page
    assert "2.50 h without treatment and 2.50 h with “feedback”" in page


def test_sleepiness_is_shown_only_where_there_are_shifts(make_results):
    results = make_results()
    assert "Sleepiness" not in str(cost_table(cell_summaries(results)))
    row = ["base", "none", "kalman", "sleepiness_on_shift", 3, 0.61, 0.6, 0.58, 0.64]
    results.summary.loc[len(results.summary)] = row
    table = cost_table(cell_summaries(results))
    assert (table.head[-1], table.rows[0][-1].text) == ("Sleepiness on shift", "0.61")


def test_the_karolinska_scale_takes_the_place_of_sleepiness_without_a_unit(make_results):
    results = make_results()
    means = {"sleepiness_on_shift": 0.61, "kss_on_shift": 5.5}
    means |= {"kss_7_or_more_at_work_h": 12.0, "kss_on_way_home": 7.1}
    for metric, mean in means.items():
        results.summary.loc[len(results.summary)] = [
            "base",
            "none",
            "kalman",
            metric,
            3,
            *[mean] * 4,
        ]
    table = cost_table(cell_summaries(results))
    assert "Sleepiness on shift" not in table.head
    assert [entry.text for entry in table.rows[0][-3:]] == ["5.50", "12.0", "7.10"]


def test_with_many_estimators_the_answer_is_short_and_the_best_is_first(make_results):
    results = make_results(estimators=list("abcdefgh"))
    summary = results.summary
    errors = summary["metric"].isin(["dlmo_mae_h", "charged_mae_h"])
    summary.loc[errors, "mean"] = summary["estimator"].map(
        dict(zip("cgahbdef", range(1, 9), strict=True))
    )
    # The smallest error of all, but on few days.
    summary.loc[(summary["estimator"] == "f") & (summary["metric"] == "dlmo_mae_h"), "mean"] = 0.1
    assert "best of 8 estimators, “c”, missed the true DLMO by 1.00 h" in words(results)
    assert "Then came “g” (2.00 h), “a” (3.00 h), “h” (4.00 h) and 4 more" in words(results)
    table = estimator_table(cell_summaries(results))
    assert "".join(row[0] for row in rows(table)) == "cgahbdef"


def test_an_open_loop_is_not_said_to_be_fed_the_truth(make_results):
    text = words(make_results(arms=("schedule", "mpc"), estimators=("truth",)))
    assert "“mpc” fed the true phase" in text
    assert "“schedule” fed" not in text


def test_misalignment_from_the_usual_dlmo_does_not_pass_for_adapting_to_shifts():
    page = run_page(testbed.run("night-shift", subjects=1, traces=0, settings={"estimators": {}}))
    assert "usual DLMO, whatever their shifts" in page
