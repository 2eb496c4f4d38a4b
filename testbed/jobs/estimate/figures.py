"""A recording from date to date: its DLMO, its phase shift and its gaps."""

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from testbed.core.hours import clock_text
from testbed.core.samples import Floats
from testbed.jobs.estimate.coverage import Coverage
from testbed.report.style import MUTED, RULE, Pens, dress, legend_below

_DAY = pd.Timedelta(days=1)
# Narrower axes would make minutes of noise look like a change of phase.
_LEAST_SPAN_H = 3.0
_LEAST_SHIFT_H = 1.0


def draw_daily_dlmo(ax: Axes, dlmo: pd.DataFrame, dates: pd.DatetimeIndex, pens: Pens) -> None:
    """`dlmo` has `estimator`, `dlmo` and `sd_h`. x is days since the midnight of `dates[0]`."""
    lines = {}
    centre_h = None
    for name, own in dlmo.groupby("estimator", sort=False):
        day = _days(own["dlmo"], dates)
        # Unwrapped, so that 23:50 lies beside 00:10 and a drift stays one line.
        hours = np.unwrap(day % 1 * 24, period=24)
        if centre_h is None:
            centre_h = float(np.median(hours))
        hours += 24 * np.round((centre_h - np.median(hours)) / 24)
        if own["sd_h"].notna().any():
            sd_h = own["sd_h"].to_numpy(float)
            width = 3.0 if len(dates) <= 60 else 1.0
            colour = pens[name].colour
            ax.vlines(day, hours - sd_h, hours + sd_h, colour, lw=width, alpha=0.35, label="sd")
        lines[name] = _draw_line(ax, day, hours, name, pens, len(dates))

    low_h, high_h = ax.get_ylim()
    spare_h = max(_LEAST_SPAN_H - (high_h - low_h), 0) / 2
    low_h, high_h = low_h - spare_h, high_h + spare_h
    span_h = high_h - low_h
    # An odd number of half days, or every tick of a long drift would show the same time.
    step_h = next((s for s in (0.5, 1, 2, 3, 6) if span_h <= 8 * s), 12 + 24 * (span_h // 144))
    ticks_h = step_h * np.arange(np.ceil(low_h / step_h), high_h // step_h + 1)
    ax.set_yticks(ticks_h, [clock_text(hour) for hour in ticks_h])
    ax.set_ylim(low_h, high_h)
    ax.grid(axis="y", color=RULE)
    _draw_dates(ax, dates, "Estimated DLMO (clock time)")
    legend_below(ax, list(lines.items()))


def draw_daily_shift(ax: Axes, shift: pd.DataFrame, dates: pd.DatetimeIndex, pens: Pens) -> None:
    """`shift` has `estimator`, `start` and `shift_h`. Each mark is at the middle of its 24 h."""
    lines = {}
    ax.axhline(0, color=MUTED, linewidth=0.8)
    known = shift.dropna(subset="shift_h")
    for name, own in known.groupby("estimator", sort=False):
        day = _days(own["start"], dates) + 0.5
        lines[name] = _draw_line(ax, day, own["shift_h"].to_numpy(), name, pens, len(dates))
    reach_h = max([_LEAST_SHIFT_H, *(1.1 * known["shift_h"].abs())])
    ax.set_ylim(-reach_h, reach_h)
    ax.grid(axis="y", color=RULE)
    _draw_dates(ax, dates, "Shift from the day before (h)\n− advance, + delay")
    legend_below(ax, list(lines.items()))


def draw_coverage(ax: Axes, coverage: Coverage, pens: Pens) -> None:
    """A strip for each channel and estimator, filled to each date's share of 24 h."""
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
    _draw_dates(ax, coverage.dates, "Share of 24 h")
    legend_below(ax, [(name, Patch(color=pens[name].colour)) for name in coverage.settled])


def _days(times: pd.Series, dates: pd.DatetimeIndex) -> Floats:
    return ((times - dates[0]) / _DAY).to_numpy(dtype=float)


def _draw_line(ax: Axes, day: Floats, y: Floats, name: str, pens: Pens, days: int) -> Artist:
    # Broken where a day is left out, since a line across it would claim an estimate.
    gaps = np.flatnonzero(np.diff(day) > 1.5) + 1
    colour, marker = pens[name]
    x, y = np.insert(day, gaps, np.nan), np.insert(y, gaps, np.nan)
    size = 4.0 if days <= 60 else 1.5
    return ax.plot(x, y, c=colour, marker=marker, ms=size, lw=size / 4, label=name)[0]


def _draw_dates(ax: Axes, dates: pd.DatetimeIndex, ylabel: str) -> None:
    step = -(-len(dates) // 6)
    step = step if step < 5 else 7 * -(-step // 7)
    ax.set_xticks(range(0, len(dates), step), [f"{d.day} {d:%b}" for d in dates[::step]])
    ax.set_xlim(0, len(dates))
    ax.set_axisbelow(True)
    years = "–".join(dict.fromkeys([str(dates[0].year), str(dates[-1].year)]))
    dress(ax, f"Date in {years} (ticks at 00:00)", ylabel)
