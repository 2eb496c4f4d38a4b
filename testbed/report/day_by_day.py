"""Figures of the population over the days: a median line in a band that holds the middle 80%."""

from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from testbed.core.hours import wrap_h
from testbed.core.samples import Floats
from testbed.report.style import (
    INK,
    MUTED,
    Entries,
    Pen,
    Pens,
    dress,
    legend_below,
    ruled,
    swatch,
)

_SHARES = {"low": 0.1, "median": 0.5, "high": 0.9}
# A median of fewer people than this share may be a median of the easy cases, and is marked.
_ENOUGH = 0.9
_CENTRES_H = np.arange(-12, 12, 0.25)


def draw_dlmo_error(
    ax: Axes, days: pd.DataFrame, pens: Pens, limit_h: float | None = None, **calendar: Any
) -> None:
    """Draw each estimator's signed DLMO error, from the rows of `days` for one cell and arm.

    The error axis spans ±`limit_h`, by default `error_limit_h(days)`. `calendar` is as in
    `frame_days`.
    """
    limit_h = limit_h or error_limit_h(days)
    entries: Entries = []
    for name, own in days.groupby("estimator", sort=False):
        spread = error_spread(own)
        if spread["median"].isna().all():
            entries.append((f"{name}: no estimate", Line2D([], [], ls="")))
            continue
        # A line that leaves at +12 h comes back at -12 h, instead of sweeping through zero.
        median = spread["median"].dropna()
        bands = spread[list(_SHARES)].add(np.unwrap(median, period=24) - median, axis=0)
        first, last = (np.array([bands["low"].min(), bands["high"].max()]) + 12) // 24
        for turn in np.arange(first, last + 1):
            line = _draw_band(ax, bands - 24 * turn, spread["share"], pens[name], name)
        entries.append((name, line))
    entries += _explain_hollow(ax)

    ax.axhline(0, color=MUTED, linewidth=0.8, zorder=1.5)
    entries += _mark_days(ax, ~days.groupby("day")["scored"].any(), "not scored", "#eceef1", 1)
    ax.set_ylim(-limit_h, limit_h)
    ax.locator_params("y", nbins=8, steps=[1, 2, 3, 10], integer=True)
    frame_days(ax, days, "DLMO error (h); + is too late", entries, **calendar)


def draw_distance_from_target(
    ax: Axes, days: pd.DataFrame, pens: Pens, tolerance_h: float, **calendar: Any
) -> None:
    """Draw how far the true DLMO is from its target in each arm, from `days` of one cell."""
    days = days.drop_duplicates(["controller", "subject", "day"])
    entries: Entries = []
    for name, own in days.groupby("controller", sort=False):
        distance_h = _off_target_h(own).abs()
        bands = distance_h.quantile(list(_SHARES.values()), axis=1).set_axis(list(_SHARES)).T
        share = distance_h.notna().mean(axis=1)
        entries.append((name, _draw_band(ax, bands, share, pens[name], name)))
    entries += _explain_hollow(ax)
    near = ax.axhline(tolerance_h, color=MUTED, linewidth=0.8, linestyle=":")
    entries.append((f"{tolerance_h:g} h from target", near))
    ax.set_ylim(0, max(2, ax.get_ylim()[1]))
    frame_days(ax, days, "True DLMO's distance from target (h)", entries, **calendar)


def _off_target_h(days: pd.DataFrame) -> pd.DataFrame:
    """Of one arm, with a row a day and a column a person.

    A clock that delays across noon leaves a day without a DLMO, often when it is furthest from its
    target. So a gap of one day takes the value midway between its neighbours, on the circle.
    """
    off_h = days.pivot(index="day", columns="subject", values="off_target_h")
    # Mirrored, so that the first and the last day take their only neighbour's value.
    padded_h = np.pad(off_h.to_numpy(float), ((1, 1), (0, 0)), mode="reflect")
    before_h = padded_h[:-2]
    after_h = padded_h[2:]
    return off_h.where(off_h.notna(), wrap_h(before_h + wrap_h(after_h - before_h) / 2))


def error_spread(days: pd.DataFrame) -> pd.DataFrame:
    """By day: `low`, `median` and `high` error, and the `share` of subjects who have one."""
    rows = {
        day: _circular_spread(own.to_numpy(float)) for day, own in days.groupby("day")["error_h"]
    }
    return pd.DataFrame(rows, index=[*_SHARES, "share"]).T


def error_limit_h(days: pd.DataFrame) -> float:
    """Half the height of an error axis that shows the band of every arm and estimator."""
    reach_h = [
        error_spread(own)[["low", "high"]].abs().max(axis=None)
        for _, own in days.groupby(["controller", "estimator"])
    ]
    return float(min(12, np.ceil(1.1 * np.nanmax([1.5, *reach_h]))))


def _circular_spread(error_h: Floats) -> Floats:
    known_h = error_h[np.isfinite(error_h)]
    if not len(known_h):
        return np.full(4, np.nan)
    # The circle is cut opposite the circular median. A plain median of errors near +12 h and
    # -12 h can come out near zero, which would show the worst estimator as a perfect one.
    centre_h = _CENTRES_H[np.abs(wrap_h(known_h[:, None] - _CENTRES_H)).sum(axis=0).argmin()]
    bands_h = np.quantile(centre_h + wrap_h(known_h - centre_h), list(_SHARES.values()))
    return np.append(bands_h + wrap_h(bands_h[1]) - bands_h[1], len(known_h) / len(error_h))


def _draw_band(ax: Axes, bands: pd.DataFrame, share: pd.Series, pen: Pen, label: str) -> Line2D:
    median = bands["median"]
    ax.fill_between(bands.index, "low", "high", data=bands, color=pen.colour, alpha=0.16, lw=0)
    # A day between two gaps has no band to lie in, so its spread is drawn as a bar.
    alone = bands[median.shift(1).isna() & median.shift(-1).isna()].dropna()
    ax.vlines(alone.index, alone["low"], alone["high"], colors=pen.colour, alpha=0.3, linewidth=4)
    marks: dict[str, Any] = {
        "c": pen.colour,
        "marker": pen.marker,
        "ms": 4.0 if len(bands) <= 60 else 1.5,
    }
    (line,) = ax.plot(median, lw=1.5, label=label, **marks)
    if len(few := median[share < _ENOUGH].dropna()):
        ax.plot(few, ls="", mfc="white", label="thin", **marks)
    return line


def _explain_hollow(ax: Axes) -> Entries:
    hollow = Line2D([], [], ls="", marker="o", ms=4, c=MUTED, mfc="white")
    return [("people missing", hollow)] * any(line.get_label() == "thin" for line in ax.lines)


def frame_days(
    ax: Axes,
    days: pd.DataFrame,
    ylabel: str,
    entries: Entries,
    night_shifts: Collection[str] = (),
    change_days: Collection[float] = (),
) -> None:
    """Finish a figure whose x axis is the days, and put `entries` in its legend.

    `night_shifts` are roster letters. `change_days` are changes of target, in days since the
    first midnight.
    """
    at_night = days["shift"].isin(night_shifts).groupby(days["day"]).mean() >= 0.5
    entries += _mark_days(ax, at_night, "night shift", INK, 0.025)
    # Day d runs from noon to noon, so its middle is d days after the first midnight.
    changes = [ax.axvline(day, c=MUTED, lw=0.9, ls="--", label="change") for day in change_days]
    entries += [("target changes", line) for line in changes[:1]]
    ax.set_xlim(days["day"].min() - 0.5, days["day"].max() + 0.5)
    ax.locator_params("x", nbins=8, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1)
    ruled(ax, "y")
    dress(ax, "Day", ylabel)
    legend_below(ax, entries)


def _mark_days(ax: Axes, marked: pd.Series, label: str, colour: str, height: float) -> Entries:
    """Fill whole days from the top of the axes down through a share of their height."""
    if not len(days := marked.index[marked].to_numpy()):
        return []
    runs = np.split(days, np.flatnonzero(np.diff(days) > 1) + 1)
    ax.broken_barh(
        [(run[0] - 0.5, len(run)) for run in runs],
        (1 - height, height),
        transform=ax.get_xaxis_transform(),
        facecolors=colour,
        zorder=0 if height == 1 else 1.8,
        label=label,
    )
    return [swatch(label, colour)]
