import numpy as np
import pytest

import testbed

SCENARIO = {
    "format": 1,
    "days": 6,
    "population": {"size": 2},
    "life": {"slam_shifts": [{"day": 2, "advance_h": 6}]},
    "estimators": {"kalman": {}},
    "controllers": {"none": {}, "feedback": {}},
    "sweep": {"wearable.epoch_s": [60, 180]},
}


@pytest.fixture(scope="module")
def results():
    return testbed.run(SCENARIO)


@pytest.mark.parametrize(("cell", "epoch_min"), [(0, 1), ("wearable.epoch_s=180", 3)])
@pytest.mark.parametrize("arm", ["none", "feedback"])
def test_a_subjects_samples_give_the_estimates_of_the_run(results, cell, epoch_min, arm):
    samples = results.samples(0, controller=arm, cell=cell)
    trace = results.select("traces", cell, [0]).query("controller == @arm")
    phase_h = testbed.make_estimator("kalman").update(samples).phase_h
    assert samples.epoch_s == 60 * epoch_min
    assert np.isfinite(phase_h).any()
    np.testing.assert_allclose(phase_h, trace["kalman_phase_h"][::epoch_min], atol=1e-9)


@pytest.mark.parametrize(
    ("choice", "said"),
    [
        ({"subject": 1}, "no minute data of subject 1"),
        ({"controller": "mpc"}, "no arm 'mpc'"),
        ({"cell": 2}, "from 0 to 1"),
        ({"cell": "base"}, "no 'base'"),
    ],
)
def test_a_choice_that_the_run_lacks_is_named(results, choice, said):
    with pytest.raises(testbed.InputError, match=said):
        results.samples(**choice)
