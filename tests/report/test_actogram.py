import io

import numpy as np
import pandas as pd
import pytest

from testbed.report.actogram import draw_actogram
from testbed.report.style import estimator_pens

NO_ESTIMATES = pd.DataFrame(columns=["estimator", "dlmo"])


def draw(ax, table, estimated=NO_ESTIMATES, true_dlmo=None):
    draw_actogram(ax, table, estimated, true_dlmo, pens=estimator_pens(estimated["estimator"]))


def epochs(freq="1min", periods=3 * 1440, **columns):
    time = pd.date_range("2026-03-02 12:00", periods=periods, freq=freq)
    return pd.DataFrame({"time": time, "activity": 0.0, "lux": 0.0} | columns)


def between(table, start, end):
    return table["time"].between(pd.Timestamp(start), pd.Timestamp(end), inclusive="left")


def covers(ax, label, hour, row):
    shapes = [each for each in ax.collections if each.get_label() == label]
    return any(path.contains_point((hour, row)) for each in shapes for path in each.get_paths())


def marks(ax, label):
    (line,) = [line for line in ax.lines if line.get_label() == label]
    return sorted(map(tuple, line.get_xydata()))


def test_a_dlmo_lands_on_its_row_and_hour_in_both_halves(ax):
    estimated = pd.DataFrame(
        {"estimator": "kalman", "dlmo": [pd.Timestamp("2026-03-04 00:15")], "sd_h": 0.5}
    )
    draw(ax, epochs(), estimated, pd.Series([pd.Timestamp("2026-03-03 21:30")]))
    assert marks(ax, "true DLMO") == [(21.5, 2), (45.5, 1)]
    assert marks(ax, "kalman DLMO") == [(0.25, 3), (24.25, 2)]
    (bars,) = [each for each in ax.collections if each.get_label() == "sd"]
    assert bars.get_segments()[1].tolist() == [[23.75, 2], [24.75, 2]]
    assert ax.get_ylim() == (4.5, 0.5)
    assert [label.get_text() for label in ax.get_xticklabels()][3:6] == ["18:00", "00:00", "06:00"]


@pytest.mark.parametrize(
    ("column", "value", "label", "offset"),
    [
        ("activity", 50.0, "activity", 0.3),
        ("lux", 500.0, "100–1,000 lux", 0),
        ("asleep", 1.0, "asleep", 0),
        ("lamp_lux", 5000.0, "lamp", -0.35),
        ("glasses", 1.0, "dark glasses", -0.35),
    ],
)
def test_each_column_is_drawn_when_it_happened(ax, column, value, label, offset):
    table = epochs()
    table[column] = value * between(table, "2026-03-03 08:00", "2026-03-03 09:00")
    draw(ax, table)
    for hour, row in [(8, 2), (32, 1)]:
        drawn = [covers(ax, label, hour + h, row + offset) for h in (-0.05, 0.05, 0.95, 1.05)]
        assert drawn == [False, True, True, False]


def test_a_gap_differs_from_stillness_and_from_time_before_the_recording(ax):
    table = epochs()
    table.loc[between(table, "2026-03-03 08:00", "2026-03-03 09:00"), "activity"] = np.nan
    draw(ax, table)
    assert covers(ax, "no data", 8.5, 2.25)
    assert not covers(ax, "no data", 8.5, 1.75)  # light was still recorded
    assert not covers(ax, "no data", 9.5, 2.25)
    assert not covers(ax, "no data", 6, 1.25)


def test_long_epochs_and_an_unrecorded_channel_are_not_gaps(ax):
    draw(ax, epochs("1h", 72, lux=np.nan))
    assert "no data" not in [text.get_text() for text in ax.get_legend().get_texts()]


def test_names_are_shown_as_typed(ax):
    name = r"_mine $\nonsense$"
    estimated = pd.DataFrame({"estimator": name, "dlmo": [pd.Timestamp("2026-03-03 21:00")]})
    draw(ax, epochs(), estimated)
    ax.figure.savefig(io.BytesIO(), format="svg")
    assert f"{name} DLMO" in [text.get_text() for text in ax.get_legend().get_texts()]
