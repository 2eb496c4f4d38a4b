"""A recording from date to date: its DLMO, its phase shift and its gaps."""

from math import ceil

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from testbed.core.samples import Floats
from testbed.jobs.estimate.estimated import EstimatedRecording
from testbed.report.actogram import draw_actogram
from testbed.report.style import (
    MUTED,
    RULE,
    Entries,
    dress,
    label_clock,
    legend_below,
    ruled,
    swatch,
)

_DAY = pd.Timedelta(days=1)
# Narrower axes would make minutes of noise look like a change of phase.
_LEAST_SPAN_H = 3.0
_LEAST_SHIFT_H = 1.0


def draw_days(own: EstimatedRecording, ax: Axes) -> None:
    draw_actogram(ax, own.epochs, own.dlmo, pens=own.pens, dated=True)


def draw_daily_dlmo(own: EstimatedRecording, ax: Axes) -> None:
    """x is days since the first midnight."""
    lines = []
    centre_h = None
    for name, rows in own.dlmo.groupby("estimator", sort=False):
        day = _days(own, rows["dlmo"])
        # Unwrapped, so that 23:50 lies beside 00:10 and a drift stays one line.
        hours = np.unwrap(day % 1 * 24, period=24)
        if centre_h is None:
            centre_h = float(np.median(hours))
        hours += 24 * np.round((centre_h - np.median(hours)) / 24)
        if rows["sd_h"].notna().any():
            sd_h = rows["sd_h"].to_numpy(float)
            width = 3.0 if len(own.coverage.dates) <= 60 else 1.0
            colour = own.pens[name].colour
            ax.vlines(day, hours - sd_h, hours + sd_h, colour, lw=width, alpha=0.35, label="sd")
        lines.append(_draw_line(own, ax, day, hours, name))

    low_h, high_h = ax.get_ylim()
    spare_h = max(_LEAST_SPAN_H - (high_h - low_h), 0) / 2
    ax.set_ylim(low_h - spare_h, high_h + spare_h)
    label_clock(ax.yaxis, 8)
    ruled(ax, "y")
    _frame_dates(ax, own, "Estimated DLMO (clock time)", lines)


def draw_daily_shift(own: EstimatedRecording, ax: Axes) -> None:
    """Each mark is at the middle of its 24 h."""
    lines = []
    ax.axhline(0, color=MUTED, linewidth=0.8)
    known = own.shift.dropna(subset="shift_h")
    for name, rows in known.groupby("estimator", sort=False):
        day = _days(own, rows["start"]) + 0.5
        lines.append(_draw_line(own, ax, day, rows["shift_h"].to_numpy(), name))
    reach_h = max([_LEAST_SHIFT_H, *(1.1 * known["shift_h"].abs())])
    ax.set_ylim(-reach_h, reach_h)
    ruled(ax, "y")
    _frame_dates(ax, own, "Shift from the day before (h)\n− advance, + delay", lines)


def draw_coverage(own: EstimatedRecording, ax: Axes) -> None:
    """A strip for each channel and estimator, filled to each date's share of 24 h."""
    coverage = own.coverage
    pens = own.pens
    strips = [(name, share, MUTED) for name, share in coverage.present.items()]
    strips += [("settled", share, pens[name].colour) for name, share in coverage.settled.items()]
    edges = np.arange(len(coverage.dates) + 1)
    for row, (label, share, colour) in enumerate(strips):
        base = row + 0.4
        ax.axhspan(base - 0.8, base, color=RULE, linewidth=0, zorder=0)
        tops = base - 0.8 * share.daily
        ax.stairs(tops, edges, baseline=base, fill=True, color=colour, linewidth=0, label=label)
    ax.set_yticks(range(len(strips)), [label for label, _, _ in strips])
    ax.set_ylim(max(len(strips), 1) - 0.5, -0.5)
    keys = [swatch(name, pens[name].colour) for name in coverage.settled]
    _frame_dates(ax, own, "Share of 24 h", keys)


def _days(own: EstimatedRecording, times: pd.Series) -> Floats:
    return ((times - own.coverage.dates[0]) / _DAY).to_numpy(dtype=float)


def _draw_line(
    own: EstimatedRecording, ax: Axes, day: Floats, y: Floats, name: str
) -> tuple[str, Artist]:
    """Gives its entry in the legend."""
    # Broken where a day is left out, since a line across it would claim an estimate.
    gaps = np.flatnonzero(np.diff(day) > 1.5) + 1
    colour, marker = own.pens[name]
    x, y = np.insert(day, gaps, np.nan), np.insert(y, gaps, np.nan)
    size = 4.0 if len(own.coverage.dates) <= 60 else 1.5
    return name, ax.plot(x, y, c=colour, marker=marker, ms=size, lw=size / 4, label=name)[0]


def _frame_dates(ax: Axes, own: EstimatedRecording, ylabel: str, entries: Entries) -> None:
    dates = own.coverage.dates
    step = ceil(len(dates) / 6)
    step = step if step < 5 else 7 * ceil(step / 7)
    ax.set_xticks(range(0, len(dates), step), [f"{d.day} {d:%b}" for d in dates[::step]])
    ax.set_xlim(0, len(dates))
    years = "–".join(dict.fromkeys([str(dates[0].year), str(dates[-1].year)]))
    dress(ax, f"Date in {years} (ticks at 00:00)", ylabel)
    legend_below(ax, entries)
