"""A clock's response to light in the figures that the studies give for people."""

from math import isfinite
from typing import NamedTuple

import numpy as np

from testbed.analysis.light_response import (
    KHALSA,
    NO_PULSE,
    ST_HILAIRE,
    ZEITZER,
    LightStudy,
    crossover_h,
    fitted_response_h,
    half_lux,
)
from testbed.core.wording import MISSING, number


class Comparison(NamedTuple):
    quantity: str
    unit: str
    clock: float
    people: float
    source: str
    people_text: str
    signed: bool = False

    @property
    def text(self) -> str:
        if not isfinite(self.clock):
            return MISSING
        if self.unit == "lux":
            return f"{number(round(self.clock, -1 if self.clock >= 20 else 0), 0)} lux"
        return f"{number(self.clock, signed=self.signed)} h"


def beside_people(clock: str | type) -> list[Comparison]:
    def extent(quantity: str, study: LightStudy, people_text: str) -> Comparison:
        range_h = float(np.ptp(fitted_response_h(clock, study)))
        return Comparison(quantity, "h", range_h, study.real, study.source, people_text)

    return [
        *(
            extent(f"Phase response to {study}, peak to trough", study, f"{study.real:.1f} h")
            for study in (KHALSA, ST_HILAIRE)
        ),
        # The models answer to dim light and to moved sleep, and that widens both ranges above.
        extent(f"The same without the pulse, in {NO_PULSE.lux:g} lux", NO_PULSE, "none found"),
        Comparison(
            f"Centre of a {KHALSA.pulse_h:g} h pulse at which delay turns to advance, "
            "after the temperature minimum",
            "h",
            crossover_h(clock),
            0.0,
            KHALSA.source,
            "about 0 h",
            signed=True,
        ),
        Comparison(
            f"Light that gives half the delay of {ZEITZER}",
            "lux",
            half_lux(clock),
            ZEITZER.real,
            ZEITZER.source,
            f"about {ZEITZER.real:g} lux",
        ),
    ]
