"""Estimated against measured DLMO, and the Bland-Altman figure."""

from collections.abc import Collection
from functools import partial
from math import ceil, floor

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from testbed.core.wording import number
from testbed.jobs.validate.result import Validation
from testbed.jobs.validate.summary import unwrapped_h, usual_h
from testbed.report.estimator_figures import draw_bland_altman
from testbed.report.style import MUTED, Pen, dress, label_clock

_LEAST_REACH_H = 5.0


def draw_scatter(ax: Axes, result: Validation, name: str, pen: Pen) -> None:
    """The axes are the same for all estimators, but wider for one that would not fit."""
    own = _answered(result, name)
    measured = result.errors["dlmo"].dropna()
    unwrapped = partial(unwrapped_h, centre_h=usual_h(measured))
    estimated_h = unwrapped(own["estimated"])
    span_h = _span_h([*unwrapped(measured) - 1, *unwrapped(measured) + 1, *estimated_h])
    ax.plot(span_h, span_h, color=MUTED, linewidth=0.8)
    ax.plot(unwrapped(own["dlmo"]), estimated_h, "o", c=pen.colour, ms=4.5, mew=0, alpha=0.7)
    ax.set(xlim=span_h, ylim=span_h)
    label_clock(ax.xaxis, 4)
    label_clock(ax.yaxis, 4)
    concordance = number(result.score(name, "concordance").value, 2)
    ax.set_title(f"concordance {concordance}", loc="left", fontsize="medium", color=MUTED)
    dress(ax, "Measured DLMO", "Estimated DLMO")


def draw_errors(ax: Axes, result: Validation, name: str, pen: Pen) -> None:
    own = _answered(result, name).rename(columns={"dlmo": "true_dlmo"})
    measured = result.errors["dlmo"].dropna()
    metrics = ("dlmo_bias_h", "agreement_low_h", "agreement_high_h")
    lines_h = [result.score(name, metric).value for metric in metrics]
    draw_bland_altman(ax, own, pen=pen, centre_h=usual_h(measured), agreement_h=lines_h)
    span_h = _span_h(unwrapped_h(measured, usual_h(measured)))
    reach_h = 1.1 * np.nanmax(np.abs([*own["error_h"], *lines_h, _LEAST_REACH_H]))
    ax.yaxis.set_major_locator(MaxNLocator(6, integer=True, symmetric=True))
    ax.set(xlim=span_h, ylim=(-reach_h, reach_h), xlabel="Measured DLMO")
    label_clock(ax.xaxis, 4)


def _answered(result: Validation, name: str) -> pd.DataFrame:
    return result.errors[result.errors["estimator"] == name].dropna(subset="error_h")


def _span_h(hours: Collection[float]) -> tuple[int, int]:
    return floor(min(hours) - 0.3), ceil(max(hours) + 0.3)
