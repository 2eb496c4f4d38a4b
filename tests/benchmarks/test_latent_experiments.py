import numpy as np
import pytest

from benchmarks import latent_future, latent_paper
from testbed.arms.cohort import virtual_cohort
from testbed.estimators.latent.estimator import Latent

pytest.importorskip("optax")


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
