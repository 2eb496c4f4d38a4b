"""Each clock in three laboratory studies of light.

python -m benchmarks.evidence virtual-people
"""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import StrMethodFormatter

from benchmarks.makers import maker
from testbed.analysis.light_response import (
    DOSES_LUX,
    FINE_H,
    KHALSA,
    ST_HILAIRE,
    ZEITZER,
    LightStudy,
    dose_response_h,
    fitted_response_h,
    phase_response,
)
from testbed.jobs.check.beside_people import beside_people
from testbed.report.style import INK, RULE, dress, estimator_pens

CLOCKS = ("jfk-fitted", "jfk", "forger99", "hilaire07", "hannay19")


@maker
def table() -> pd.DataFrame:
    rows = [
        [row[0].quantity, row[0].people_text, row[0].source, *(each.text for each in row)]
        for row in zip(*map(beside_people, CLOCKS), strict=True)
    ]
    return pd.DataFrame(rows, columns=["Quantity", "Real", "Source", *map("`{}`".format, CLOCKS)])


@maker
def figure() -> Figure:
    drawing = Figure(figsize=(11, 3.9), layout="constrained")
    long, short, dose = drawing.subplots(1, 3)
    short.sharey(long)
    _draw_phase_response(long, KHALSA)
    _draw_phase_response(short, ST_HILAIRE)
    for clock, pen in estimator_pens(CLOCKS).items():
        delay_h = dose_response_h(clock)
        label = f"{clock}, {delay_h[-1]:.1f} h"
        dose.semilogx(DOSES_LUX, delay_h / delay_h[-1], color=pen.colour, label=label)
    dose.plot(ZEITZER.real, 0.5, "o", color=INK, label="people")
    dose.axhline(0.5, color=RULE, zorder=0)
    dose.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    dose.set_title(f"{ZEITZER.pulse_h:g} h in the early night ({ZEITZER.source})", size="medium")
    dress(dose, "Light (lux)", f"Share of the delay at {ZEITZER.lux:,.0f} lux")
    dose.legend(frameon=False, fontsize="small", handlelength=1.2)
    return drawing


def _draw_phase_response(ax: Axes, study: LightStudy) -> None:
    """Shifts and their fit, and beside them each fit's range against that of people."""
    for i, (clock, pen) in enumerate(estimator_pens(CLOCKS).items()):
        fit_h = fitted_response_h(clock, study)
        ax.plot(*phase_response(clock, study), ".", color=pen.colour, markersize=2.5)
        ax.plot(FINE_H, fit_h, color=pen.colour)
        ax.vlines(14.5 + i, -np.ptp(fit_h) / 2, np.ptp(fit_h) / 2, color=pen.colour, linewidth=3)
    ax.vlines(19.5, -study.real / 2, study.real / 2, color=INK, linewidth=3)
    ax.text(20.3, 0, f"people, {study.real:.1f} h", rotation=90, va="center", size="small")
    ax.hlines(0, -12, 12, color=RULE, zorder=0)
    ax.set_xticks([-12, -6, 0, 6, 12, 17], ["−12", "−6", "0", "6", "12", "range"])
    ax.set_xlim(-12.5, 22)
    ax.set_title(f"{study} ({study.source})", size="medium")
    dress(ax, "Pulse centre after the temperature minimum (h)", "Delay (h); an advance is negative")
