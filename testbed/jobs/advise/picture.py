"""Advice as a picture: a row for each local date."""

from datetime import timedelta
from textwrap import fill
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from testbed.control.levers import Kind
from testbed.jobs.advise.result import Z90, Consultation
from testbed.jobs.advise.words import CAUTION, WITHHELD, estimate_line, stop
from testbed.report.day_rows import DayRows, png_of
from testbed.report.style import INK, MUTED, RULE

_WORK, _FLIGHT = "#d5d9de", "#b5dfd0"
_DLMO, _TARGET = "#0072b2", "#d55e00"
# Within a row: the bars' middle, and below them the line of the DLMO.
_BAR, _LINE = -0.14, 0.28
_CROSS = {"mec": "white", "ms": 9}  # larger than a dot, since it loses some to its edge


def picture_png(found: Consultation) -> bytes:
    return png_of(_draw, found)


def _draw(figure: Figure, found: Consultation) -> None:
    person = found.person
    agenda = person.agenda
    end_min = max([person.end_min, *(spell.end_min for spell in found.spells)])

    def wall_min(minute: Any) -> np.ndarray:
        return np.rint(60 * agenda.local_h(minute / 60)).astype(int)

    ax = figure.subplots()
    days = DayRows(ax, wall_min)
    ax.set_facecolor("#f1f3f5")  # left showing where the advice does not reach
    covered = list(days.pieces(person.start_min, end_min))
    for row, from_h, length_h in covered:
        ax.barh(row, length_h, 1, from_h, color="white", linewidth=0, zorder=0)
        ax.axhline(row + 0.5, color=RULE, linewidth=0.8, zorder=0.5)
    busy = (("Work", agenda.shifts_h, _WORK), ("Flight", agenda.flights_h, _FLIGHT))
    for name, spells_h, colour in busy:
        for span_min in np.clip(60 * spells_h, person.start_min, end_min):
            days.bar(span_min, name, colour, 0.56, _BAR)
    for *span_min, lever, _ in found.spells:
        if lever.kind is Kind.DOSE:
            days.mark(span_min[0], lever.title, "P", _BAR, c=lever.colour, **_CROSS)
        else:
            days.bar(span_min, lever.title, lever.colour, 0.38, _BAR)
    for dlmo_min, sd_h, target_min, unadvised_min in found.dlmos:
        reach_min = 60 * min(Z90 * sd_h, 12)
        for row, from_h, length_h in days.pieces(dlmo_min - reach_min, dlmo_min + reach_min):
            ax.hlines(row + _LINE, from_h, from_h + length_h, _DLMO, lw=1, zorder=1.5)
        days.mark(target_min, "Target", "X", _LINE, c=_TARGET, **_CROSS)
        if not found.withheld:
            days.mark(unadvised_min, "DLMO without advice", "o", _LINE, c=MUTED, mfc="white")
        days.mark(dlmo_min, "DLMO, 90% interval", "o", _LINE, c=_DLMO)

    rows = range(min(covered)[0], max(covered)[0] + 1)
    first_date = person.setup.routine.stays[0].first_date
    days.finish(rows, lambda row: f"{first_date + timedelta(row):%a %Y-%m-%d}")
    figure.set_size_inches(8, 2.3 + 0.5 * len(rows))
    title = [WITHHELD] * bool(found.withheld) + [estimate_line(found), *stop(found)]
    figure.suptitle("\n".join(fill(line, 95) for line in title), color=INK, fontsize=10)
    figure.supxlabel(CAUTION, color=MUTED, fontsize="small")
