import numpy as np
import pandas as pd
import pytest

from testbed.jobs.benchmark.entrants import entrants
from testbed.report.estimator_figures import draw_bland_altman, draw_error_by_day, draw_ranking
from testbed.report.style import estimator_pens


def test_the_ranking_puts_the_best_on_top_with_its_name_as_typed(ax):
    errors = pd.DataFrame({"estimator": ["a", "$b^$"], "mean": [2.0, 1.0]})
    draw_ranking(
        ax, errors.assign(ci_low=np.nan, ci_high=np.nan), pens=estimator_pens(errors.estimator)
    )
    ax.figure.draw_without_rendering()
    assert [label.get_text() for label in ax.get_yticklabels()] == ["$b^$", "a"]
    assert ax.yaxis_inverted()
    assert sorted(tuple(line.get_xydata()[0]) for line in ax.lines) == [(1, 0), (2, 1)]


def test_error_by_day_charges_silence_but_not_a_day_without_a_dlmo(ax, make_results):
    days = make_results(days=3).days  # errors of 1, 2 and 3 h
    days.loc[(days.subject == 2) & (days.day > 1), "error_h"] = np.nan
    days.loc[(days.subject == 2) & (days.day == 3), "true_dlmo"] = pd.NaT
    draw_error_by_day(ax, days, estimator_pens(["kalman"]), 0.2)
    assert list(ax.lines[0].get_ydata()) == [2, 3, 1.5]


def test_the_limits_of_agreement_hold_95_per_cent(ax):
    days = pd.DataFrame({"error_h": np.linspace(-1, 3, 401)})
    draw_bland_altman(ax, days.assign(true_dlmo=pd.Timestamp("2026-04-07 01:30")))
    assert set(ax.lines[0].get_xdata()) == {25.5}
    assert [line.get_ydata()[0] for line in ax.lines[2:]] == pytest.approx([1, -0.9, 2.9])


def test_ten_estimators_differ_in_both_colour_and_marker():
    colours, markers = zip(*estimator_pens("abcdefghij").values(), strict=True)
    assert len(set(colours)) == len(set(markers)) == 10


def test_every_built_in_estimator_has_a_colour_of_its_own():
    names = [*entrants(None), "one of a user", "another"]
    assert len({pen.colour for pen in estimator_pens(names).values()}) == len(names)
