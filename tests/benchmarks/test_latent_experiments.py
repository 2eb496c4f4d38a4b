import numpy as np
import pytest

from benchmarks import latent_future, latent_paper
from benchmarks.latent_paper import shift_h
from testbed.arms.cohort import virtual_cohort
from testbed.estimators.latent.estimator import Latent
from testbed.estimators.latent.inputs import DAY

pytest.importorskip("optax")


def test_a_delay_is_a_positive_shift():
    time_h = np.arange(3 * DAY) / 12
    angle = np.pi / 12 * (time_h - 1.5 * (time_h >= 48))
    states = np.column_stack([np.cos(angle), 0.5 + np.sin(angle)])
    assert [shift_h(states, 1, 3), shift_h(states, 3, 1)] == pytest.approx([1.5, -1.5])
    assert 0 <= shift_h(states, 1, 3, padded=True) < 1.5
    assert np.isnan(shift_h(states, 1, 4))


@pytest.mark.slow
def test_the_experiments_run_at_a_small_size():
    for table, row in (
        (latent_paper.prediction(1, 2), "the average for that hour"),
        (latent_paper.shifts(1, 2), "guessing no shift"),
    ):
        assert np.isfinite(table.set_index(table.columns[0]).loc[row].astype(float)).all()
    steps = {"steps": 2, "fine_steps": 2}
    population = Latent(**steps)
    population.train(virtual_cohort("day-worker", 1)[0], lambda done, total: None)
    (scores,), (responses,) = latent_future.scores_and_responses(population.learned(), 1, steps)
    assert 0 < scores["fine-tuned, 6 days"]["Phase at home, h"] < 12
    assert np.ptp(responses["true clock"]) > 0.5
