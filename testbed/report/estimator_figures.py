"""Figures that compare many estimators: a ranking, error by day, and agreement with the truth."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from testbed.core.hours import time_of_day_h, wrap_h
from testbed.core.wording import error_label, number, shortened
from testbed.metrics.accuracy import charged_h
from testbed.report.day_by_day import frame_days
from testbed.report.style import (
    AS_TYPED,
    INK,
    MUTED,
    RULE,
    Entries,
    Pen,
    Pens,
    clock_ticks,
    dress,
    legend_below,
    ruled,
)

_TICKS_H = (0.1, 0.25, 0.5, 1, 2, 4, 8, 12)


def draw_ranking(
    ax: Axes,
    errors: pd.DataFrame,
    calibrated: pd.DataFrame | None = None,
    *,
    pens: Pens,
    charged: bool = False,
) -> None:
    """One row an estimator, best on top. Tables have `estimator, mean, ci_low, ci_high`.

    `charged` says that days without an estimate are in the means.
    """
    names = list(errors.sort_values("mean", kind="stable")["estimator"])
    tables = [(errors, 0.0, "")]
    if calibrated is not None:
        tables = [(errors, -0.17, ""), (calibrated, 0.17, "white")]
    for table, down, fill in tables:
        for row in table.dropna(subset="mean").itertuples():
            y = names.index(row.estimator) + down
            colour, marker = pens[row.estimator]
            ax.hlines(y, row.ci_low, row.ci_high, colors=colour, linewidth=1.3)
            ax.plot(row.mean, y, c=colour, marker=marker, ms=5.5, mfc=fill or colour, clip_on=False)
            ax.annotate(
                number(row.mean, 2),
                (np.fmax(row.mean, row.ci_high), y),
                (6, 0),
                textcoords="offset points",
                va="center",
                fontsize="x-small",
                color=MUTED if fill else INK,
            )
    # By the data too, since an axis that is shared with another ranking no longer scales itself.
    ax.set(xlim=(0, 1.08 * max(ax.get_xlim()[1], ax.dataLim.x1)), ylim=(len(names) - 0.5, -0.5))
    ruled(ax, "x")
    dress(ax, error_label(charged), "")
    ax.set_yticks(range(len(names)), [shortened(name, 32) for name in names], **AS_TYPED)
    ax.tick_params(axis="y", labelcolor=INK, length=0, pad=6)
    if calibrated is not None:
        keys = (("without calibration", MUTED), ("with one measured DLMO", "white"))
        legend_below(
            ax, [(key, Line2D([], [], c=MUTED, marker="o", ms=5, mfc=fill)) for key, fill in keys]
        )


def draw_error_by_day(
    ax: Axes, days: pd.DataFrame, pens: Pens, least_h: float, **calendar: Any
) -> None:
    """Mean absolute error on each day of one scenario, with a missing estimate charged 6 h.

    The axis is logarithmic from `least_h`, or the worst estimators would flatten the best.
    """
    days = days[days["true_dlmo"].notna()]
    charged = days.assign(error_h=charged_h(days["error_h"]))
    by_day_h = charged.pivot_table("error_h", "day", "estimator").clip(lower=least_h)
    entries: Entries = []
    for place, (name, (colour, marker)) in enumerate(pens.items()):
        if name in by_day_h:
            (line,) = ax.plot(
                by_day_h[name], c=colour, marker=marker, ms=4.5, mec="white", mew=0.3, label=name
            )
            line.set(linewidth=1.0 if place else 2.0, zorder=2 + 1 / (1 + place))
            entries.append((name, line))
    ax.set_yscale("log")
    ax.set_yticks(_TICKS_H, [f"{tick:g}" for tick in _TICKS_H])
    ax.set_ylim(least_h, 14)
    ax.minorticks_off()
    frame_days(ax, days, error_label(days["error_h"].isna().any()), entries, **calendar)


def least_error_h(days: pd.DataFrame) -> float:
    """Where the axis of `draw_error_by_day` starts, to show the best day of one scenario."""
    means_h = days["error_h"].abs().groupby([days["estimator"], days["day"]]).mean()
    return float(np.clip(np.nan_to_num(0.85 * means_h.min(), nan=1), 0.05, 0.9))


def draw_bland_altman(
    ax: Axes,
    days: pd.DataFrame,
    *,
    pen: Pen | None = None,
    centre_h: float = 24,
    agreement_h: Sequence[float] = (),
) -> None:
    """One estimator's daily errors against the true DLMO, with their mean and middle 95%.

    The truth has no error, so it is the x axis: against the mean of the two, the estimator's own
    noise would show as a trend. The lines are percentiles, since the errors are far from normal.
    With too few errors for that, give `agreement_h`: the bias and the limits of agreement.
    Clock times are unwrapped around `centre_h`.
    """
    days = days.dropna(subset=["true_dlmo", "error_h"])
    time = days["true_dlmo"]
    error_h = days["error_h"]
    clock_h = centre_h + wrap_h(time_of_day_h(time) - centre_h)
    alpha = np.clip(12 / np.sqrt(len(days) + 1), 0.05, 0.7)
    colour = pen.colour if pen else MUTED
    size_pt, limits = (4.5, "limits") if agreement_h else (2, "middle 95%")
    ax.plot(clock_h, error_h, "o", c=colour, ms=size_pt, mew=0, alpha=alpha, rasterized=True)
    ax.axhline(0, color=RULE, linewidth=1, zorder=1)
    text = "no estimate"
    if len(days):
        bias_h, low_h, high_h = agreement_h or (
            error_h.mean(),
            *error_h.quantile([0.025, 0.975]),
        )
        ax.axhline(bias_h, color=INK, linewidth=0.9, label="bias")
        for limit_h in (low_h, high_h):
            ax.axhline(limit_h, color=INK, linewidth=0.8, linestyle="--", label=limits)
        bias, low, high = (number(h, signed=True) for h in (bias_h, low_h, high_h))
        text = f"bias {bias} h; {limits}: {low} to {high} h"
    ax.set_title(text, loc="left", fontsize="medium", color=MUTED)
    ax.set(ylim=(-12, 12), yticks=range(-12, 13, 4))
    clock_ticks(ax, 12, 36)
    dress(ax, "True DLMO (time at home)", "Error (h); + is too late")
