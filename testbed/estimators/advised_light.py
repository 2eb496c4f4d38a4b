"""Wrist light, corrected for what a controller advised. The figures are our assumptions."""

from dataclasses import replace
from math import inf

import numpy as np

from testbed.core.kernels import kernel
from testbed.core.samples import EYE_OVER_WRIST, Floats, Samples, as_floats

FOLLOWED = 0.85  # the wrist cannot tell whether dark glasses are worn
_LAMP_IS_SEEN = 0.03  # a wrist that reads this share of the lamp is taken to be near it


class AdvisedLight:
    def __init__(self) -> None:
        # Rows of since when, the lamp's lux, and the share of other light that gets through.
        self._advice = [(-inf, 0.0, 1.0)]

    def add(self, time_h: float, lux: float, transmission: float) -> None:
        # A clock responds about as the root of light.
        passed = (FOLLOWED * transmission**0.5 + 1 - FOLLOWED) ** 2 if transmission < 1 else 1.0
        self._advice.append((time_h, lux, passed))

    def correct(self, samples: Samples) -> Samples:
        """As a wrist would read if it shared the eye's lamp and glasses."""
        advice = self._advice
        if not len(samples) or (len(advice) == 1 and advice[0][1:] == (0, 1)):
            return samples
        measured = as_floats(samples.lux)
        lux, reached = _corrected(np.array(advice), as_floats(samples.time_h), measured)
        del advice[:reached]
        lux.setflags(write=measured.flags.writeable)  # or later kernels are compiled for both
        return replace(samples, lux=lux)


@kernel
def _corrected(advice: Floats, time_h: Floats, lux: Floats) -> tuple[Floats, int]:
    """lux ← share passed · max(lux, the lamp at the wrist), the lamp only if the wrist sees it.

    Also the row of the advice that holds at the end.
    """
    corrected = np.empty(len(lux))
    row = 0
    for t in range(len(lux)):
        while row + 1 < len(advice) and advice[row + 1, 0] < time_h[t] + 1e-9:
            row += 1
        lamp_lux = advice[row, 1]
        passed = advice[row, 2]
        lit_lux = lamp_lux / EYE_OVER_WRIST * (lux[t] >= _LAMP_IS_SEEN * lamp_lux)
        corrected[t] = passed * (lit_lux if lux[t] < lit_lux else lux[t])
    return corrected, row
