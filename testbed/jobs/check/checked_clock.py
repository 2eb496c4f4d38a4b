"""What `check_clock` found, for a terminal and for a notebook."""

from dataclasses import dataclass
from html import escape
from textwrap import fill, wrap

import pandas as pd

from testbed.core.hours import clock_text
from testbed.jobs.check.beside_people import Comparison

_HEAD = ("Response to light", "This clock", "People", "Source")
_EVENING_H = (18, 24)


@dataclass(frozen=True, eq=False, repr=False)
class CheckedClock:
    """What `testbed.check_clock` returns. A delay is positive."""

    name: str
    period_h: float  # running free in the dark
    dlmo_h: float  # clock time on the reference day
    comparisons: list[Comparison]
    phase_response: pd.DataFrame  # pulse, centre_h, delay_h, fitted_delay_h
    dose_response: pd.DataFrame  # lux, delay_h

    @property
    def summary(self) -> pd.DataFrame:
        """`quantity, unit, clock, people, source`, with the figures as numbers."""
        return pd.DataFrame(self.comparisons)[["quantity", "unit", "clock", "people", "source"]]

    def __repr__(self) -> str:
        lines = []
        for quantity, ours, people, source in (_HEAD, *self._rows()):
            first, *more = wrap(quantity, 38, subsequent_indent="  ")
            lines += [f"{first:<38}{ours:>11}{people:>15}  {source}".rstrip(), *more]
        opening, *remarks = (fill(text, 80) for text in (self._opening(), *self._remarks()))
        return "\n\n".join([opening, "\n".join(lines), *remarks])

    def _repr_html_(self) -> str:
        table = pd.DataFrame(self._rows(), columns=list(_HEAD)).to_html(index=False, border=0)
        opening, *remarks = (f"<p>{escape(t)}</p>" for t in (self._opening(), *self._remarks()))
        return "\n".join([opening, table, *remarks])

    def _rows(self) -> list[tuple[str, str, str, str]]:
        return [(row.quantity, row.text, row.people_text, row.source) for row in self.comparisons]

    def _opening(self) -> str:
        return (
            f"{self.name} can be used. In the dark it runs free with a period of "
            f"{self.period_h:.2f} h. With 1,000 lux from 07:00 to 23:00, its DLMO is at "
            f"{clock_text(self.dlmo_h)}."
        )

    def _remarks(self) -> list[str]:
        remarks = []
        if not _EVENING_H[0] <= self.dlmo_h <= _EVENING_H[1]:
            remarks.append(
                "People who keep those hours have DLMO in the evening. Set `dlmo_before_h` to the "
                "hours from DLMO to the minimum of the plane's first number. Virtual people's "
                "sleep and the pulses above are timed by DLMO."
            )
        if self.summary["clock"].isna().any():
            remarks.append(
                "A dash means that the curve has no such figure, as when a pulse resets the clock "
                "from any phase (type 0) or gives no delay. See `phase_response` and "
                "`dose_response`."
            )
        return remarks
