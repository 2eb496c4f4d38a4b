from collections import Counter

import numpy as np
import pytest
from jsonschema import Draft202012Validator
from scipy import stats

from testbed import InputError
from testbed.arms.subject_run import draw_subject
from testbed.scenario.json_schema import scenario_schema
from testbed.scenario.study import prepare
from testbed.scenario.sweep import with_swept_values


def uniform(low, high):
    return {"uniform": {"low": low, "high": high}}


def drawn(key, spread, **options):
    sweep = {key: spread, "sampling": "latin-hypercube", "samples": 60}
    return [cell.values[key] for cell in prepare({"format": 1, "sweep": sweep}, **options).cells]


def test_a_latin_hypercube_has_one_value_in_each_stratum_of_the_cut_distribution():
    values = drawn("population.compliance", {"normal": {"mean": 0.9, "sd": 0.2}})
    shares = stats.truncnorm(-4.5, 0.5, 0.9, 0.2).cdf(values)
    assert sorted((60 * shares).astype(int)) == list(range(60))


def test_whole_numbers_choices_and_clock_times():
    assert Counter(drawn("estimators.kalman.order", uniform(1, 3))) == {1: 20, 2: 20, 3: 20}
    assert Counter(drawn("days", {"normal": {"mean": 9, "sd": 0.1}})) == {9: 60}
    assert Counter(drawn("wearable.epoch_s", {"choice": [60, 300]})) == {60: 30, 300: 30}
    hours = Counter(time[:2] for time in drawn("population.bedtime", uniform("22:00", "02:00")))
    assert all(14 <= hours[hour] <= 16 for hour in ("22", "23", "00", "01"))


def test_the_seed_chooses_the_samples_and_the_number_of_subjects_does_not():
    values = [
        drawn("population.tau_h", uniform(23, 25), **o) for o in ({}, {"subjects": 3}, {"seed": 2})
    ]
    assert values[0] == values[1] != values[2]


@pytest.mark.parametrize(("sampling", "each"), [("random", 4), ("sobol", 16)])
def test_samples_are_crossed_with_the_grid_on_the_same_people(sampling, each):
    sweep = {
        "population.tau_h": uniform(23, 25),
        "population.clock": ["jfk", "hannay19"],
        "controllers.feedback.max_lux": uniform(100, 900),
        "sampling": sampling,
        "samples": 4,
    }
    scenario = {"format": 1, "controllers": {"feedback": {}}, "sweep": sweep}
    Draft202012Validator(scenario_schema()).validate(scenario)
    study = prepare(scenario)
    assert (
        prepare(study.scenario.model_dump(mode="json")).cells[-1].values == study.cells[-1].values
    )
    assert study.cells[-1].label == f"population.clock=hannay19, sample={each - 1}"
    lux = [cell.scenario.controllers["feedback"].max_lux for cell in study.cells]
    assert lux == [cell.values["controllers.feedback.max_lux"] for cell in study.cells]
    assert lux[:each] == lux[each:] and np.ptp(lux) > 0
    assert draw_subject(study.cells[0], 5)[2] == draw_subject(study.cells[-1], 5)[2]


def test_a_key_that_is_set_leaves_the_sweep():
    scenario = {"format": 1, "sweep": {"population.tau_h": uniform(23, 25), "samples": 4}}
    (cell,) = prepare(scenario, settings=["population.tau_h=24.5"]).cells
    assert cell.scenario.population.tau_h == 24.5
    assert len(prepare(scenario, settings=["sweep.samples=8"]).cells) == 8


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("population.tau: {uniform: {low: 23, high: 25}}", "tau_h"),
        ("population.tau_h: {unifrom: {low: 23, high: 25}}", "Did you mean 'uniform'"),
        ("population.tau_h: {uniform: {low: 23, hihg: 25}}", "Did you mean 'high'"),
        ("population.tau_h: {uniform: {low: 23, high: 45}}", "outside 20 to 28"),
        ("population.tau_h: 24", "One value is no sweep"),
        ("population: {tau_h: [23, 25]}", "joined by dots"),
        ("population.clock: {uniform: {low: 0, high: 1}}", "{choice: [jfk, "),
        ("population.clock: {choice: [jfk, hanay19]}", "Did you mean 'hannay19'"),
        ("population.bedtime: {uniform: {low: 22, high: 23}}", "24 h clock"),
        ("wearable.epoch_s: {uniform: {low: 60, high: 600}}", "{choice: [60, 120"),
        ("estimators.kalman.order: {uniform: {low: 1, high: 2.5}}", "whole numbers"),
        ("estimators.kalman.ordre: {uniform: {low: 1, high: 2}}", "Did you mean 'order'"),
        ("sampling: sobel", "Did you mean 'sobol'"),
        ("smaples: 8", "Did you mean 'samples'"),
        ("samples: 100", "Write 64 or 128"),
        ("life.light.home_lux: [1]\n  life.light: [{}]", "would undo this"),
    ],
)
def test_a_mistake_is_named_with_its_line(tmp_path, text, words):
    path = tmp_path / "mine.yaml"
    path.write_text(f"format: 1\nsweep:\n  days: {{choice: [3, 4]}}\n  {text}\n")
    with pytest.raises(InputError) as caught:
        prepare(path)
    assert "mine.yaml, line 4" in str(caught.value)
    assert words in str(caught.value)


def test_sampling_without_a_distribution_and_too_many_cells_are_refused():
    with pytest.raises(InputError, match="Nothing is drawn"):
        prepare({"format": 1, "sweep": {"days": [3, 4], "sampling": "random"}})
    with pytest.raises(InputError, match=r"16,384 cells.*sweep\.samples"):
        prepare({"format": 1, "sweep": {"seed": [1, 2], "days": uniform(3, 9), "samples": 8192}})


def test_a_cells_scenario_is_rebuilt_from_the_record_even_inside_a_list():
    life = {"trips": [{"day": 3, "east_h": 2}]}
    study = prepare({"format": 1, "life": life, "sweep": {"life.trips.0.east_h": [4, 6]}})
    record = study.scenario.model_dump(mode="json")
    for cell in study.cells:
        assert with_swept_values(record, cell.values) == cell.scenario.model_dump(mode="json")
    assert record["life"]["trips"][0]["east_h"] == 2
