"""The comparisons with real diaries and ratings, on made-up ones whose answers are known."""

import numpy as np
import pandas as pd
import pytest

from benchmarks import crews, fit_sleep, fit_sleepiness
from testbed.sleep import combined
from testbed.subject.plans import nights

START = pd.Timestamp("2026-04-06")


def at(hours):
    return START + pd.Timedelta(hours=hours)


@pytest.fixture
def member(tmp_path):
    """Sleeps from 22:00 to 04:00, and works from 05:00 to 13:00 with a short break, for a week."""
    spells = [("sleep", 22, 28), ("work", 5, 9), ("limbo", 9.5, 13)]
    rows = [
        ("007", what, at(24 * d + a), at(24 * d + b)) for d in range(7) for what, a, b in spells
    ]
    table = pd.DataFrame(rows, columns=["person", "activity", "start", "end"])
    table.to_csv(tmp_path / "diaries.csv", index=False)
    return crews.read_members(tmp_path / "diaries.csv")[0]


@pytest.mark.filterwarnings("ignore::RuntimeWarning")  # it has no night work
def test_a_diary_gives_its_own_figures_and_agrees_with_itself(member):
    assert member.duties_min[0].tolist() == [300, 780] and len(member.duties_min) == 7
    found = crews.figures([member], [member.asleep[None]])
    assert found.before_early_h == 6
    assert found.a_day_h == pytest.approx(36 / (172 - 36) * 24)
    assert crews.agreement([member], [member.asleep[None]]) == (1, 0)
    one_in_three = np.array([member.asleep, ~member.asleep, ~member.asleep])
    assert crews.agreement([member], [one_in_three]) == pytest.approx((0, 4 / 9))


def test_the_search_reaches_the_plan_of_the_virtual_people_and_leaves_it_as_it_was(member):
    shipped, cells = nights.PLANNING, [member.cell(1, {})]
    slept_h = []
    for share in (0.2, 1):
        values = fit_sleep.SEARCH.start.copy()
        values["earlier_share"] = share
        slept_h.append(fit_sleep.sleeps_with(values, [member], cells, 3)[0].mean() * 24)
    assert slept_h[1] > slept_h[0] + 0.5
    assert nights.PLANNING is shipped


def test_the_fit_of_the_ratings_finds_the_weights_that_made_them():
    rows = pd.DataFrame(np.random.default_rng(0).normal(size=(50, 3)), columns=fit_sleepiness.TERMS)

    def kss(rhythm, peak_h, on_waking):
        peak = np.pi / 12 * peak_h
        return rows[fit_sleepiness.TERMS] @ [
            rhythm * np.cos(peak),
            rhythm * np.sin(peak),
            on_waking,
        ]

    ours = kss(combined.RHYTHM, combined.PEAK_H, combined.ON_WAKING)
    assert list(fit_sleepiness.fit(rows.assign(ours=ours, kss=kss(2, 4, 1)))) == pytest.approx(
        [2, 4, 1]
    )
