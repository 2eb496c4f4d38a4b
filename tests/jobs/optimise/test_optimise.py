import json
import shlex
import sys
from pathlib import Path
from typing import get_args

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

import testbed
from testbed.core.errors import FailedSubjects
from testbed.execution.subject_result import pack, unpack
from testbed.jobs.optimise.answer import set_options
from testbed.jobs.optimise.page import front_page
from testbed.jobs.optimise.space import Space
from testbed.metrics.catalogue import METRICS
from testbed.scenario.optimise import Objective
from testbed.scenario.study import overridden

pytest.importorskip("optuna")

OWN = """
import testbed

class Morning(testbed.Controller):
    def __init__(self, hours: int = 2, note="", breaks_above=99):
        if hours == 3:
            raise ValueError("not three")
        self.hours, self.breaks = hours, hours > breaks_above

    def decide(self, now):
        if self.breaks:
            raise RuntimeError("the fuse blew")
        return testbed.Advice(lux=now.lamp.max_lux * (9 <= now.phase_h < 9 + self.hours))
"""
HOURS, LUX = "controllers.my.arm.hours", "controllers.my.arm.max_lux"
OBJECTIVES = ["misalignment_h", "lamp_lux_hours"]
TABLES = ["front", "arms", "candidates", "subjects"]
SCENARIO = {
    "format": 1,
    "days": 5,
    "population": {"size": 2},
    "life": {"target": {"dlmo": "17:00"}},
    "estimators": {"cosinor": {}, "oracle": {}},
    "controllers": {
        "none": {},
        "my.arm": {"type": "morning:Morning", "estimator": "oracle", "interval_min": 120},
    },
    "optimise": {
        "settings": {"hours": {"low": 1, "high": 8}, "max_lux": {"low": 100, "high": 9000}},
        "candidates": 10,
        "fresh_subjects": 3,
    },
}
TINY = {"population.size": 1, "optimise.fresh_subjects": 2}


@pytest.fixture(scope="module")
def scenario(tmp_path_factory):
    folder = tmp_path_factory.mktemp("search")
    (folder / "morning.py").write_text(OWN)
    (folder / "search.yaml").write_text(json.dumps(SCENARIO))
    return folder / "search.yaml"


@pytest.fixture(scope="module")
def found(scenario):
    return testbed.optimise(scenario, scenario.parent / "out")


def assert_same(one, other):
    for name in TABLES:
        assert_frame_equal(getattr(one, name), getattr(other, name), check_exact=True)


def beaten(points):
    return [
        any(
            all(a <= b for a, b in zip(other, own, strict=True)) and other != own
            for other in points
        )
        for own in points
    ]


@given(st.lists(st.tuples(*[st.integers(0, 4)] * 3), min_size=1, max_size=12))
def test_the_unbeaten_are_those_that_a_plain_loop_finds(points):
    from testbed.jobs.optimise.front import unbeaten

    assert list(~unbeaten(np.array(points))) == beaten(points)


def test_the_front_is_chosen_on_the_people_of_the_search_alone(found):
    tried = found.candidates
    points = tried[[f"search_{metric}" for metric in OBJECTIVES]].to_numpy().tolist()
    assert len(tried) == 10
    # Of candidates that tie in every objective, the earliest stands for all.
    unbeaten = {points.index(points[i]) for i in np.flatnonzero(~np.array(beaten(points)))}
    assert set(found.front["candidate"]) == unbeaten
    assert list(~found.front["still_best"]) == beaten(found.front[OBJECTIVES].to_numpy().tolist())
    assert set(tried[HOURS]) <= {1, 2, 4, 5, 6, 7, 8}
    assert tried[LUX].between(100, 9000).all()


def test_a_row_of_the_file_is_what_a_run_gives_on_other_people(scenario, found):
    row = pd.read_csv(scenario.parent / "out/front.csv").to_dict("records")[0]
    people = testbed.run(scenario, subjects=5, settings={k: row[k] for k in (HOURS, LUX)}).subjects
    ours, untreated = (
        people[(people["controller"] == arm) & (people["estimator"] == "oracle")]
        for arm in ("my.arm", "none")
    )
    for metric in OBJECTIVES:
        assert row[f"search_{metric}"] == pytest.approx(ours[metric][:2].mean(), rel=1e-5)
        assert row[metric] == pytest.approx(ours[metric][2:].mean(), rel=1e-5)
        assert found.arms[metric][0] == pytest.approx(untreated[metric][2:].mean())
    assert row["harmed"] == pytest.approx(ours["harmed"][2:].mean(), rel=1e-5)


def test_the_folder_is_read_and_drawn_and_says_what_would_flatter(scenario, found, command, ax):
    out = scenario.parent / "out"
    assert_same(testbed.load(out), found)
    assert not (out / "parts").exists()
    (out / "report.html").unlink()
    code, said = command("report", out)
    assert code == 0
    for text in (said, (out / "report.html").read_text("utf-8")):
        assert "3 fresh people" in text
        assert "fed the true phase" in text
    marks = [line.get_xydata().tolist() for line in testbed.figures.front(found, ax=ax).lines]
    assert found.front[found.front["still_best"]][OBJECTIVES[::-1]].to_numpy().tolist() in marks


def test_a_stopped_search_carries_on_to_the_same_result(scenario, found, tmp_path):
    def stop(done, total):
        if done == 18:  # in the second round
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        testbed.optimise(scenario, tmp_path, progress=stop)
    with pytest.raises(testbed.InputError, match="not finished"):
        testbed.load(tmp_path)
    # As if the search had taken another way: this part belongs to no candidate of that number.
    path = tmp_path / "parts/cell8-subject1.zip"
    part = unpack(path.read_bytes())
    part.rows[0].update(cell="hours=1", misalignment_h=0.0)
    path.write_bytes(pack(part))
    counts = []
    again = testbed.optimise(scenario, tmp_path, progress=lambda *count: counts.append(count))
    assert counts[0][0] == 17
    assert counts[-1][0] == counts[-1][1]
    assert_same(again, found)


@pytest.mark.slow
def test_workers_do_not_change_the_result(scenario, found):
    assert_same(testbed.optimise(scenario, jobs=2), found)


def test_the_search_gets_nearer_to_a_known_front_than_chance():
    from testbed.jobs.optimise.search import search

    def score(cells):
        """The front is where the window is 9 h."""
        arms = [cell.scenario.controllers["feedback"] for cell in cells]
        misses = [abs(arm.window_h - 9) for arm in arms]
        return [[a.start_h + miss, miss - a.start_h] for a, miss in zip(arms, misses, strict=True)]

    ranges = {"start_h": {"low": 1, "high": 2}, "window_h": {"low": 1, "high": 12}}
    scenario = {"format": 1, "controllers": {"feedback": {}}, "optimise": {"settings": ranges}}
    searches = (search(Space.of(overridden(scenario, None, seed, ())), score) for seed in range(3))
    misses_h = [abs(at["window_h"] - 9) for each in searches for at in each.candidates[-16:]]
    assert np.median(misses_h) < 0.5 * 2.75  # the median miss of a uniform draw


def test_choices_of_several_kinds_are_written_as_the_options_that_set_them(scenario, tmp_path):
    choices = {"budget_lux_hours": [None, 500], "unavailable": [["09:00-10:00"]]}
    found = testbed.optimise(scenario, tmp_path, settings=TINY | {"optimise.settings": choices})
    for row in found.front.to_dict("records"):
        changes = [*shlex.split(set_options(found, row))[1::2], "population.size=1"]
        arm = testbed.run(scenario, settings=changes).subjects.iloc[-1]
        assert arm["lamp_lux_hours"] == row["search_lamp_lux_hours"]
    assert set(found.candidates["controllers.my.arm.budget_lux_hours"]) == {"null", "500"}


def test_those_whom_a_candidate_harms_are_counted(scenario):
    delay = {"life.target.dlmo": "01:00", "optimise.settings": {"hours": [8]}}
    found = testbed.optimise(scenario, settings=TINY | delay)
    assert (list(found.front["harmed"]), found.arms["harmed"][0]) == ([1], 0)


def test_every_objective_has_a_name():
    assert {"misalignment_h", "advised_pills"} <= set(get_args(Objective))
    assert all(METRICS[name].words for name in get_args(Objective))


def test_failed_and_refused_candidates_are_named_and_left_out(scenario):
    ranges = {"hours": [2, 3, 6], "note": ["<script>"]}
    changes = TINY | {"controllers.my.arm.breaks_above": 5, "optimise.settings": ranges}
    with pytest.warns(FailedSubjects, match="the fuse blew"):
        found = testbed.optimise(scenario, settings=changes)
    assert sorted(found.candidates[HOURS]) == [2, 6]
    assert list(found.front[HOURS]) == [2]
    page = front_page(found)
    assert "the fuse blew" in page
    assert "refused 1 other proposal" in page
    assert "<script" not in page


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("optimise=null", "does not say what to search"),
        ("sweep={seed: [1, 2]}", "Remove the sweep"),
        ("controllers={none: {}}", "No arm has a controller"),
        ("controllers.feedback={}", "Name the arm to search"),
        ("optimise.controller=none", "is no arm with a controller"),
        ("optimise.settings={hour: [1]}", "Did you mean 'hours'?"),
        ("optimise.settings={hours: 2}", "optimise.settings.hours"),
        ("optimise.settings={hours: [2, 2]}", "only once"),
        ("optimise.settings={hours: [3]}", "refused every candidate"),
        ("optimise.settings={hours: {low: 4, high: 2}}", "must be below"),
        ("optimise.settings={hours: {low: 1.5, high: 2}}", "whole numbers"),
        ("optimise.settings={max_lux: {low: 0, high: 2, log: true}}", "starts above 0"),
        ("optimise.settings={max_lux: {low: 0, high: 2e6}}", "limits of 0 and 100000"),
        ("optimise.settings={estimator: {low: 0, high: 1}}", "List the values"),
        ("optimise.minimise=[misalignment_h, sleep_h]", "not a choice"),
        ("optimise.minimise=[misalignment_h, kss_on_shift]", "Nobody in this scenario has"),
        ("controllers.my.arm.breaks_above=0", "the fuse blew"),
    ],
)
def test_bad_input_is_named_and_leaves_the_folder_free(scenario, command, change, words):
    small = ["--subjects", 1, "--set", "optimise.candidates=1", "--set", "life.roster='-'"]
    code, said = command("optimise", scenario, "--out", "out", "--jobs", 1, *small, "--set", change)
    assert (code, words in said) == (2, True), said
    assert {path.name for path in Path().glob("out/*")} <= {".lock"}


def test_check_finds_a_wrong_key_and_passes_the_shipped_search(command):
    assert command("check", "design-feedback")[0] == 0
    code, said = command("check", "design-feedback", "--set", "optimise.settings.windw_h=[1]")
    assert (code, "Did you mean 'window_h'?" in said) == (2, True)


def test_without_optuna_the_message_names_the_extra(command, monkeypatch):
    monkeypatch.setitem(sys.modules, "optuna", None)
    for name in ("front", "search"):
        monkeypatch.delitem(sys.modules, f"testbed.jobs.optimise.{name}", raising=False)
        monkeypatch.delattr(f"testbed.jobs.optimise.{name}", raising=False)
    code, said = command("optimise", "design-feedback")
    assert (code, '".[optimise]"' in said) == (2, True)
