from functools import partial

import numpy as np
import pandas as pd
import pytest

from testbed.report.day_by_day import (
    draw_distance_from_target,
    draw_dlmo_error,
    error_limit_h,
    error_spread,
)
from testbed.report.style import estimator_pens

PENS = estimator_pens(["kalman", "none"])
draw_errors = partial(draw_dlmo_error, pens=PENS)
draw_distances = partial(draw_distance_from_target, pens=PENS, tolerance_h=1)


def table(*values_by_day):
    rows = [
        (day, subject, value, value)
        for day, values in enumerate(values_by_day, 1)
        for subject, value in enumerate(values)
    ]
    days = pd.DataFrame(rows, columns=["day", "subject", "error_h", "off_target_h"])
    return days.assign(controller="none", estimator="kalman", shift="D", scored=True)


def lines(ax, label):
    return [line for line in ax.lines if line.get_label() == label]


def test_errors_far_from_the_wrap_have_ordinary_quantiles():
    errors_h = np.random.default_rng(1).normal(1, 1.5, 101)
    spread = error_spread(table(errors_h)).loc[1, ["low", "median", "high"]]
    assert list(spread) == pytest.approx(np.quantile(errors_h, [0.1, 0.5, 0.9]))


def test_errors_either_side_of_twelve_hours_do_not_average_to_zero():
    days = table([11.0, 11.5, -11.5, -11.0])
    spread = error_spread(days).loc[1]
    assert abs(spread["median"]) == pytest.approx(12)
    assert spread["high"] - spread["low"] < 2
    assert error_limit_h(days) == 12


def test_a_line_that_wraps_does_not_pass_through_zero(ax):
    draw_errors(ax, table([10.0], [11.5], [-11.0]))
    drawn = [list(line.get_ydata()) for line in lines(ax, "kalman")]
    assert drawn == [[10, 11.5, 13], [-14, -12.5, -11]]


@pytest.mark.parametrize("draw", [draw_errors, draw_distances])
def test_a_median_of_few_subjects_is_marked(ax, draw):
    draw(ax, table([np.nan, np.nan], [np.nan, np.nan], [1.0, np.nan], [1.0, 2.0]))
    assert lines(ax, "thin")[0].get_xydata().tolist() == [[3, 1]]


def test_unscored_days_and_night_shifts_are_marked(ax, make_results):
    draw_errors(ax, make_results().days, night_shifts=["N"], change_days=[1.5])
    spans = {
        each.get_label(): [tuple(path.get_extents().intervalx) for path in each.get_paths()]
        for each in ax.collections
    }
    assert spans["not scored"] == [(0.5, 1.5)]
    assert spans["night shift"] == [(2.5, 3.5)]
    # Noon on the second date is where day 1 ends.
    assert lines(ax, "change")[0].get_xdata()[0] == 1.5


def test_early_and_late_subjects_do_not_cancel_in_the_distance(ax):
    draw_distances(ax, table([-6.0, 6.0], [-1.0, 3.0]))
    assert list(lines(ax, "none")[0].get_ydata()) == [6, 2]


@pytest.mark.parametrize(
    ("off_h", "expected_h"),
    [
        ([9.0, np.nan, 11.0], [9, 10, 11]),
        ([11.0, np.nan, -11.0], [11, 12, 11]),
        ([np.nan, 8.0, np.nan], [8, 8, 8]),
    ],
)
def test_someone_whose_dlmo_skips_a_day_at_noon_stays_in_the_distance(ax, off_h, expected_h):
    draw_distances(ax, table(*([0.0, h] for h in off_h)))
    assert list(2 * lines(ax, "none")[0].get_ydata()) == expected_h
    assert not lines(ax, "thin")
