from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from testbed.jobs.estimate.answer import answer
from testbed.jobs.estimate.coverage import Coverage, Share, measure_coverage
from testbed.jobs.estimate.figures import draw_daily_dlmo, draw_daily_shift
from testbed.recordings.recording import Recording
from testbed.report.actogram import draw_actogram
from testbed.report.style import estimator_pens

DATES = pd.date_range("2026-03-02", periods=6)
PENS = estimator_pens(["a", "_$b^$"])


def estimated(**tables):
    return SimpleNamespace(coverage=Coverage(DATES, {}, {}), pens=PENS, **tables)


def onsets(name, *times, sd_h=np.nan):
    dlmo = pd.to_datetime([f"2026-03-{time}" for time in times])
    return pd.DataFrame({"estimator": name, "dlmo": dlmo, "sd_h": sd_h})


def test_onsets_either_side_of_midnight_are_neighbours_and_gaps_break_the_line(ax):
    first = onsets("a", "02 23:30", "04 00:30", "06 23:00", sd_h=0.5)
    draw_daily_dlmo(estimated(dlmo=pd.concat([first, onsets("_$b^$", "03 00:15")])), ax)
    assert ax.lines[0].get_ydata() == pytest.approx([23.5, 24.5, np.nan, 23], nan_ok=True)
    assert ax.lines[1].get_ydata() == pytest.approx([24.25])
    (bars,) = ax.collections
    assert bars.get_segments()[0][:, 1] == pytest.approx([23, 24])
    assert "00:00" in [label.get_text() for label in ax.get_yticklabels()]
    assert [text.get_text() for text in ax.get_legend().get_texts()] == list(PENS)
    ax.figure.draw_without_rendering()


def test_a_delay_is_drawn_upwards_and_an_unknown_shift_is_not_zero(ax):
    shift = pd.DataFrame({"estimator": "a", "start": DATES[:3], "shift_h": [np.nan, 2, -0.5]})
    draw_daily_shift(estimated(shift=shift), ax)
    assert ax.lines[-1].get_xydata().tolist() == [[1.5, 2], [2.5, -0.5]]
    assert ax.get_ylim()[1] > 2


def test_shares_count_stored_epochs_and_whole_dates():
    activity, lux = np.zeros(2 * 2880), np.ones(2 * 2880)
    activity[1440:2160] = np.nan
    lux[::2] = np.nan  # every minute still has a value
    start = pd.Timestamp("2026-03-02 12:00")
    recording = Recording("a", "plain", start, 30.0, activity, lux, lux * np.nan)
    time = pd.date_range("2026-03-03 18:00", "2026-03-04 11:59", freq="min")
    phase = pd.DataFrame({"estimator": "a", "time": time})
    coverage = measure_coverage(recording, recording.samples(), phase)
    shares = coverage.present | coverage.settled
    assert {name: (share.whole, list(share.daily)) for name, share in shares.items()} == {
        "activity": (0.875, [0.5, 0.75, 0.5]),
        "light": (0.5, [0.25, 0.5, 0.25]),
        "a": (0.375, [0, 0.25, 0.5]),
    }


def test_the_answer_owns_up_to_disagreement_and_gaps():
    dlmo = pd.concat([onsets("a", "02 23:00", sd_h=0.5), onsets("b", "03 01:30")])
    text = " ".join(answer(dlmo, Coverage(DATES, {"light": Share(0.6, np.ones(6))}, {})))
    for part in ("typically 0.50 h", "how far off", "2.5 h apart", "40% of the light"):
        assert part in text


def test_heart_rate_alone_is_drawn_and_is_not_called_missing(ax):
    time = pd.date_range("2026-03-02", periods=288, freq="10min")
    epochs = pd.DataFrame({"time": time, "activity": np.nan, "heart_rate": 60.0})
    draw_actogram(ax, epochs, pd.DataFrame(columns=["estimator", "dlmo"]), pens={})
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["50–60 beats/min"]
