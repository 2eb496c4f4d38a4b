"""The double-plotted actogram: each row shows one date and the next, so no night is cut in two."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from testbed.core.samples import Floats
from testbed.report.style import INK, Entries, Pens, clock_ticks, dress, legend_below, swatch

_BIN = "10min"
_BINS_A_DAY = 144
_SECOND = pd.Timedelta(seconds=1)
_HOUR = pd.Timedelta(hours=1)
_EDGES_H = np.linspace(0, 48, 2 * _BINS_A_DAY + 1)

_ACTIVITY = "#5f6b7a"
_GAP = "#c9c9c9"
# Each level is painted over the dimmer ones.
_LIGHT = (
    ("10–100 lux", 10, "#fff6d6"),
    ("100–1,000 lux", 100, "#ffe699"),
    ("over 1,000 lux", 1000, "#ffcb47"),
)
# Column, label, colour, and the top and bottom of the strip as shares of a row.
_STRIPS = (
    ("asleep", "asleep", "#bcd7f2", 0.26, 0.96),
    ("lamp_lux", "lamp", "#c8321e", 0.04, 0.26),
    ("glasses", "dark glasses", "#332288", 0.04, 0.26),
)


def draw_actogram(
    ax: Axes,
    epochs: pd.DataFrame,
    estimated: pd.DataFrame,
    true_dlmo: pd.Series | None = None,
    *,
    pens: Pens,
    full_activity: float | None = None,
    dated: bool = False,
) -> None:
    """Draw one person's days. Row 1 is the first date, centred on y = 1; x is hours, 0 to 48.

    `epochs` has `time` and any of `activity`, `lux`, `asleep`, `lamp_lux` and `glasses`.
    A `heart_rate` is drawn in place of activity that was not recorded.
    `estimated` has `estimator`, `dlmo` and optionally `sd_h`. `full_activity` fills a row, and
    is `activity_scale(epochs)` unless given. With `dated`, rows are labelled by their dates.
    """
    dates = _dates(epochs)
    midnight = dates[0]
    bins = _binned(epochs, dates)
    entries = _draw_background(ax, bins)
    if "activity" in bins:
        _draw_bars(ax, bins["activity"] / (full_activity or activity_scale(epochs)), "activity")
        entries.insert(0, swatch("activity", _ACTIVITY))
    elif "heart_rate" in bins:
        # From a round number below the resting rate, so that rest still shows as a bar.
        low = 10 * np.floor(np.nanquantile(bins["heart_rate"], 0.02) / 10 - 0.5)
        high = 10 * np.ceil(np.nanquantile(bins["heart_rate"], 0.98) / 10)
        _draw_bars(ax, (bins["heart_rate"] - low) / (high - low), "heart rate")
        entries.insert(0, swatch(f"{low:.0f}–{high:.0f} beats/min", _ACTIVITY))

    size = 5.5 if len(dates) <= 60 else 3.0
    if true_dlmo is not None and true_dlmo.notna().any():
        x, y = _places(true_dlmo, midnight)
        (rings,) = ax.plot(x, y, "o", c=INK, ms=size * 1.35, mfc="white", label="true DLMO")
        entries.append(("true DLMO", rings))
    entries += _draw_estimates(ax, estimated, midnight, pens, size)

    _draw_frame(ax, dates, dated)
    legend_below(ax, entries)


def actogram_height_in(epochs: pd.DataFrame) -> float:
    """Roomy rows for a few weeks, and thinner ones for a year."""
    rows = len(_dates(epochs))
    return min(max(0.19 * rows, 0.8), 4.5 + 0.035 * rows, 24)


def _dates(epochs: pd.DataFrame) -> pd.DatetimeIndex:
    return pd.date_range(epochs["time"].min(), epochs["time"].max(), normalize=True)


def activity_scale(epochs: pd.DataFrame) -> float:
    """The activity that fills a row: high, but not set by a single burst."""
    moving = epochs["activity"][epochs["activity"] > 0]
    return float(moving.quantile(0.98)) if len(moving) else 1.0


def _binned(epochs: pd.DataFrame, dates: pd.DatetimeIndex) -> dict[str, Floats]:
    """Each recorded column as (rows, 48 h of bins), and `inside`, which is 1 during the epochs."""
    time = epochs["time"]
    drawn = epochs.filter(["activity", "lux", "heart_rate", *(strip[0] for strip in _STRIPS)])
    drawn = drawn.dropna(axis=1, how="all").astype(float).assign(inside=1.0)
    if "lamp_lux" in drawn:
        drawn["lamp_lux"] = drawn["lamp_lux"] > 0
    starts = pd.date_range(dates[0], periods=(len(dates) + 1) * _BINS_A_DAY, freq=_BIN)
    # An epoch longer than a bin counts in each bin it covers, or the rest would look like gaps.
    reach = time.diff().fillna(_SECOND).max() - _SECOND
    means = drawn.groupby(time.dt.floor(_BIN)).mean().reindex(starts, method="pad", tolerance=reach)
    by_date = {name: means[name].to_numpy().reshape(-1, _BINS_A_DAY) for name in means}
    return {name: np.hstack([rows[:-1], rows[1:]]) for name, rows in by_date.items()}


def _draw_background(ax: Axes, bins: dict[str, Floats]) -> Entries:
    entries: Entries = []

    def fill(label: str, where: np.ndarray, colour: str, top: float, bottom: float) -> None:
        steps = np.diff(where.astype(int), axis=1, prepend=0, append=0)
        row, first = np.nonzero(steps == 1)
        _, stop = np.nonzero(steps == -1)
        x = _EDGES_H[np.column_stack([first, stop, stop, first])]
        y = row[:, None] + 0.5 + np.array([top, top, bottom, bottom])
        _draw_shapes(ax, x, y, colour, label)
        if where.any() and label not in dict(entries):
            entries.append(swatch(label, colour))

    if "lux" in bins:
        for label, low, colour in _LIGHT:
            fill(label, bins["lux"] >= low, colour, 0.04, 0.96)
    # Light takes the upper half of a gap and activity the lower, since either can fail alone.
    bars = "activity" if "activity" in bins else "heart_rate"
    gaps = [np.isnan(bins[name]) for name in ("lux", bars) if name in bins]
    if not gaps and "asleep" in bins:  # a sleep log alone
        gaps = [np.isnan(bins["asleep"])]
    inside = bins["inside"] > 0
    gaps = [gap & inside for gap in gaps] or [inside]
    fill("no data", gaps[0], _GAP, 0.04, 0.5)
    for name, label, colour, top, bottom in _STRIPS:
        if name in bins:
            fill(label, bins[name] >= 0.5, colour, top, bottom)
    # Last, or a gap during sleep would look like lying still.
    fill("no data", gaps[-1], _GAP, 0.5, 0.96)
    return entries


def _draw_bars(ax: Axes, share: Floats, label: str) -> None:
    height = np.pad(np.nan_to_num(share).clip(0, 1).repeat(2, axis=1), ((0, 0), (1, 1)))
    y = np.arange(len(share))[:, None] + 1.46 - 0.7 * height
    x = np.broadcast_to(_EDGES_H.repeat(2), y.shape)
    _draw_shapes(ax, x, y, _ACTIVITY, label)


def _draw_shapes(ax: Axes, x: Floats, y: Floats, colour: str, label: str) -> None:
    # Rasterized, because a year of bins as vectors would take many megabytes.
    corners: Any = np.dstack([x, y])
    shapes = PolyCollection(corners, facecolors=colour, linewidths=0, rasterized=True, label=label)
    ax.add_collection(shapes, autolim=False)


def _places(times: pd.Series, midnight: pd.Timestamp) -> tuple[Floats, Floats]:
    """Each time twice: in the left half of its own row, and in the right half of the row above."""
    day, hour = np.divmod(((pd.to_datetime(times) - midnight) / _HOUR).to_numpy(dtype=float), 24)
    return np.concatenate([hour, hour + 24]), np.concatenate([day + 1, day])


def _draw_estimates(
    ax: Axes, estimated: pd.DataFrame, midnight: pd.Timestamp, pens: Pens, size: float
) -> Entries:
    entries: Entries = []
    for name, own in estimated.dropna(subset="dlmo").groupby("estimator", sort=False):
        colour, marker = pens[name]
        x, y = _places(own["dlmo"], midnight)
        if "sd_h" in own:
            sd_h = np.tile(own["sd_h"].to_numpy(float), 2)
            ax.hlines(y, x - sd_h, x + sd_h, colors=colour, linewidth=size / 5, label="sd")
        label = f"{name} DLMO"
        (marks,) = ax.plot(
            x, y, ls="", c=colour, marker=marker, ms=size, mec="white", mew=size / 10, label=label
        )
        entries.append((label, marks))
    return entries


def _draw_frame(ax: Axes, dates: pd.DatetimeIndex, dated: bool) -> None:
    rows = len(dates)
    step = 1 if rows <= 10 else 2 if rows <= 30 else 7 if rows <= 120 else 28 * (1 + rows // 800)
    labels = [f"{date:%a} {date.day} {date:%b}" for date in dates[::step]] if dated else None
    ax.set_yticks(range(1, rows + 1, step), labels)
    ax.set_ylim(rows + 0.5, 0.5)
    clock_ticks(ax, 0, 48)
    ax.axvline(24, color=INK, alpha=0.25, linewidth=0.6, zorder=1.5)
    dress(ax, "Time on the wearable's clock (two days a row)", "Date" if dated else "Day")
