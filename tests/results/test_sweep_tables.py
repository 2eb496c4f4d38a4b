"""Known functions stand in for the simulation; everything before and after it is the real thing."""

import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from testbed.documents.document import Document
from testbed.jobs.run.report.sweep_answer import sweep_answer, sweep_cautions
from testbed.jobs.run.report.sweep_page import sweep_parts
from testbed.report.page import render
from testbed.results.cell_summary import cell_summaries
from testbed.results.results import Results
from testbed.results.sweep_findings import findings
from testbed.results.sweep_tables import sweep_tables
from testbed.scenario.schema import Scenario
from testbed.scenario.sweep_reading import sweep_points

X = ["wearable.charge_h", "wearable.off_wrist_h_per_day", "population.free_day_delay_h"]
UNIT = {"uniform": {"low": 0, "high": 1}}


def study(sweep, error_h, people=1, days=lambda subject: np.nan, blame=""):
    """`error_h(subject, *swept values)`; None is a run that was lost."""
    document = Document.from_data({"format": 1, "population": {"size": people}, "sweep": sweep})
    scenario = Scenario(**document.data)
    cells = sweep_points(scenario, document)
    rows = [
        (cell, subject, error, days(subject))
        for cell, values in cells.items()
        for subject in range(people)
        if (error := error_h(subject, *values.values())) is not None
    ]
    table = pd.DataFrame(rows, columns=["cell", "subject", "charged_mae_h", "days_to_entrain"])
    times = table["days_to_entrain"]
    table = table.assign(
        controller="none",
        estimator="kalman",
        entrained=np.isfinite(times).where(times.notna()).astype(float),
        days_to_entrain=times.replace(np.inf, np.nan),
        follow_up_days=200.0,
        misalignment_h=1.0,
    )
    info = {
        "scenario": scenario.model_dump(mode="json"),
        "cells": cells,
        "replay": ["my study.yaml", "--set", "name=$HOME's"],
    }
    summary = table.drop_duplicates("cell").assign(
        metric="m", n=1, mean=1, median=1, ci_low=1, ci_high=1
    )
    lost = {(cell, n) for cell in cells for n in range(people)} - {row[:2] for row in rows}
    failures = pd.DataFrame(sorted(lost), columns=["cell", "subject"])
    failures = failures.assign(controller="none", estimator=blame)
    tables = sweep_tables(table, failures, info)
    return Results(summary, table, table, table, info, failures=failures, **tables)


def ishigami(subject, *shares):
    a, b, c = np.pi * (2 * np.array(shares) - 1)
    return np.sin(a) + 7 * np.sin(b) ** 2 + 0.1 * c**4 * np.sin(a)


def assert_indices(table, first, total, within):
    for column, exact in (("first_order", first), ("total", total)):
        assert table[column].to_numpy() == pytest.approx(exact, abs=within)
        assert (table[f"{column}_low"] <= np.add(exact, 1e-9)).all()
        assert (table[f"{column}_high"] >= np.subtract(exact, 1e-9)).all()


def test_ishigami_has_its_analytic_indices():
    table = study(dict.fromkeys(X, UNIT) | {"samples": 1024}, ishigami).sensitivity
    assert list(table["key"]) == X
    assert_indices(table, [0.3139, 0.4424, 0], [0.5576, 0.4424, 0.2437], 0.04)


def test_a_grid_crossed_with_samples_shares_one_variance():
    # g·x + y with g = 0 or 2: the variances are 1/4 for g, 1/12 for x, y and g with x.
    sweep = {X[0]: [0, 2], X[1]: UNIT, X[2]: UNIT, "samples": 64}
    table = study(sweep, lambda _, g, x, y: g * x + y).sensitivity
    assert_indices(table, [1 / 2, 1 / 6, 1 / 6], [2 / 3, 1 / 3, 1 / 6], 0.04)


def test_a_grid_is_exact_and_its_differences_are_paired():
    sweep = {X[0]: [0, 1], X[1]: [0, 1], X[2]: [0, 1]}
    results = study(sweep, lambda subject, a, b, c: 10 * subject + a * b, people=5)
    assert_indices(results.sensitivity, [1 / 3, 1 / 3, 0], [2 / 3, 2 / 3, 0], 1e-9)
    rows = results.cell_differences.query(f"key == '{X[0]}' and metric == 'charged_mae_h'")
    assert rows["others"].iloc[-1] == f"{X[1]}=1, {X[2]}=1"
    for column in ("mean", "ci_low", "ci_high"):
        assert list(rows[column]) == pytest.approx([0.5, 0, 0, 1, 1])
    assert list(results.cells.iloc[6]) == [6, f"{X[0]}=1, {X[1]}=1, {X[2]}=0", 1, 1, 0]


def test_tails_and_differences_agree_with_scipy():
    errors_h = np.random.default_rng(1).uniform(0, 3, size=(2, 400))
    results = study({X[0]: [0, 1]}, lambda subject, at: errors_h[at, subject], people=400)

    def bootstrap(values, statistic):
        found = stats.bootstrap([values], statistic, method="percentile", n_resamples=2000, rng=2)
        return pytest.approx([statistic(values), *found.confidence_interval], abs=0.025)

    def p95(values, axis=None):
        return np.quantile(values, 0.95, axis=axis, method="inverted_cdf")

    row = results.tails.iloc[1]
    assert list(row[["p95", "p95_low", "p95_high"]]) == bootstrap(errors_h[0], p95)
    exact = stats.binomtest(int((errors_h[0] > 2).sum()), 400).proportion_ci()
    assert list(row[["failure_share_low", "failure_share_high"]]) == pytest.approx(list(exact))
    row = results.cell_differences.iloc[0]
    assert list(row[["mean", "ci_low", "ci_high"]]) == bootstrap(errors_h[1] - errors_h[0], np.mean)


def test_many_cells_do_not_pass_for_many_people():
    results = study({X[0]: list(range(20))}, lambda subject, _: 3.0 * (subject < 5), people=10)
    row = results.tails.iloc[0]
    assert (row["cell"], row["n"], row["failure_share"]) == ("all", 10, 0.5)
    assert row["failure_share_low"] <= 0.25 and row["failure_share_high"] >= 0.75
    assert row["p95_high"] == np.inf


def test_lost_runs_and_those_who_never_entrain_are_failures():
    results = study(
        {}, lambda s: 1.0 if s else None, people=10, days=lambda s: np.inf if s > 7 else s
    )
    assert list(results.tails["failure_share"]) == [0.1, 0.3]
    assert list(results.tails["p95"]) == [np.inf, np.inf]
    assert list(results.tails["lost_runs"]) == [1, 1]


def words(results):
    cells = cell_summaries(results)
    found = findings(results, cells)
    return " ".join(sweep_answer(found) + sweep_cautions(found))


@pytest.mark.parametrize(("blame", "share"), [("kalman", 0.25), ("", 0.25), ("mine", 0)])
def test_a_crash_counts_only_against_the_estimator_that_raised(blame, share):
    row = study({}, lambda s: 1.0 if s else None, people=4, blame=blame).tails.iloc[0]
    assert (row["failure_share"], row["p95"]) == (share, np.inf if share else 1)


def test_who_is_missing_does_not_pass_for_an_effect():
    def error_h(subject, a, b):
        return None if a and subject > 3 else subject + b

    results = study({X[0]: [0, 1], X[1]: [0, 1]}, error_h, people=8)
    assert_indices(results.sensitivity, [0, 1], [0, 1], 1e-9)
    assert list(results.sensitivity["n"]) == [4, 4]
    assert "1.50 h at 0 and 2.50 h at 1" in words(results)


def test_copies_of_a_cell_leave_its_interval_as_wide():
    results = study({X[0]: [0, 1, 2]}, lambda subject, _: 3.0 * (subject == 0), people=6)
    assert results.tails["failure_share_high"].to_numpy() == pytest.approx(0.6412, abs=1e-4)


def test_noise_is_not_what_mattered_most():
    noise_h = np.random.default_rng(0).random((2, 2, 30))
    text = words(study({X[0]: [0, 1], X[1]: [0, 1]}, lambda s, a, b: noise_h[a, b, s], people=30))
    assert "No setting alone changed it clearly" in text


def test_a_table_without_rows_keeps_its_columns():
    full = study({X[0]: [0, 1]}, lambda subject, at: subject + at, people=2)
    bare = study({}, lambda subject: 1.0)
    for name in ("sensitivity", "cell_differences"):
        assert getattr(bare, name).empty and getattr(full, name).notna().all(axis=None)
        assert list(getattr(bare, name)) == list(getattr(full, name))


def test_a_noisy_ranking_says_so_and_a_latin_hypercube_has_none():
    sweep = dict.fromkeys(X, UNIT) | {"samples": 8}
    text = words(study(sweep, ishigami))
    assert "The rankings are noisy" in text and "mattered most" not in text
    rivals = study(sweep | {"samples": 32}, lambda _, a, b, c: a + b)
    assert "may matter as much" in words(rivals)
    results = study(sweep | {"sampling": "latin-hypercube"}, ishigami)
    assert results.sensitivity.empty
    assert "mattered most" not in words(results)


def test_failures_at_lifelike_masking_are_given_apart():
    text = words(study({"wearable.activity.masking": [0, 1]}, lambda _, at: 3.0 * at, people=2))
    assert "in 50% of the simulations" in text and "“kalman” in 100%" in text


def test_hundreds_of_cells_make_a_small_page_that_replays_the_worst():
    rosters = ["D-", "DD-"]
    bedtimes = {"uniform": {"low": "22:00", "high": "02:00"}}
    sweep = {"life.roster": rosters, X[0]: UNIT, "population.bedtime": bedtimes, "samples": 32}
    results = study(sweep, lambda s, roster, x, _: len(roster) + x + (s == 1), people=3)
    found = findings(results, cell_summaries(results))
    assert found.axes["population.bedtime"].names[0].startswith("22:")
    parts = sweep_parts(found)
    assert len(render("run/report/sweep.html", sweep=parts)) < 500_000
    worst = results.cells.query("`life.roster` == 'DD-'")[X[0]].idxmax()
    assert shlex.split(parts["worst"][0].command) == [
        *("testbed", "run", "my study.yaml", "--set", "name=$HOME's"),
        *("--cell", str(worst), "--subject", "1"),
    ]


def test_a_real_study_from_check_to_replay(command):
    Path("s.yaml").write_text(
        "format: 1\ndays: 8\npopulation: {size: 2}\nlife: {trips: [{day: 2, east_h: 8}]}\n"
        "sweep: {wearable.off_wrist_h_per_day: [0, 24]}\n"
    )
    assert "4 simulations" in command("check", "s.yaml")[1]
    assert command("run", "s.yaml", "--out", "a", "--jobs", 1, "--traces", 0)[0] == 0
    tails = pd.read_csv("a/tails.csv").query("estimator == 'kalman'")
    assert list(tails[["p95", "failure_share"]].iloc[-1]) == [6, 1]  # never worn, so silent
    page = Path("a/report.html").read_text(encoding="utf-8")
    assert "Each counts as 6 h of error" in page
    words = shlex.split(re.findall(r"<pre>testbed (.*?)</pre>", page)[0])
    assert command(*words, "--out", "b")[0] == 0
    whole, replayed = (pd.read_csv(f"{out}/subjects.csv")["charged_mae_h"] for out in "ab")
    assert list(replayed) == [whole.max()]
