import numpy as np
import pandas as pd
import pytest
from scipy.stats import quantile_test

from testbed.analysis.resampling import median_interval
from testbed.results.summary import summarise


@pytest.mark.parametrize("count", [1, 5, 6, 9, 20, 51, 1000])
def test_the_interval_is_scipys(count):
    values = np.random.default_rng(count).lognormal(size=count)
    np.testing.assert_equal(median_interval(values), quantile_test(values).confidence_interval()[:])


def test_it_covers_the_true_median_though_a_third_never_get_there():
    days = 5 * np.random.default_rng(0).lognormal(size=(2000, 30))
    low, high = np.transpose([median_interval(each) for each in np.where(days > 8, np.inf, days)])
    assert 0.94 < np.mean((low <= 5) & (high >= 5)) < 0.98


def test_in_the_summary_those_who_never_align_are_the_slowest():
    days = [1, 2, 3, 4, 5, 6, 7, np.nan, np.nan, np.nan]
    people = pd.DataFrame({"days_to_align": days, "aligned": np.isfinite(days) * 1.0}).assign(
        cell="base", controller="none", estimator="none", subject=range(10), follow_up_days=12
    )
    row = summarise(people).iloc[0]
    assert list(row[["n", "mean", "median"]]) == [10, 6.4, 5.5]
    assert list(row[["median_ci_low", "median_ci_high"]]) == [2, np.inf]
