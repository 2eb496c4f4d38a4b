"""Whether what an estimator returns is a phase at all."""

import numpy as np

from testbed.core.hours import wrap_h
from testbed.core.samples import Floats, Samples

_MEND = "Return hours since DLMO for every sample, as in (samples.time_h - dlmo_h) % 24."
_LAG_H = 3  # long enough to span the steps of a phase that is updated each hour
_SETTLING_H = 12  # a sound estimator can lurch for some hours as it settles


def time_keeping_fault(samples: Samples, phase_h: Floats) -> str | None:
    """The rest of a sentence about the estimator, if its phase does not grow an hour an hour."""
    epoch_h = samples.epoch_s / 3600
    lag = max(round(_LAG_H / epoch_h), 1)
    rates = wrap_h(phase_h[lag:] - phase_h[:-lag]) / (lag * epoch_h)
    rates = rates[np.isfinite(rates)]
    running_h = len(rates) * epoch_h
    if running_h >= _SETTLING_H and not 0.5 < (rate := np.median(rates)) < 1.5:
        return f"has a phase that moves by {rate:z.2g} h an hour, not 1. {_MEND}"
    known_h = samples.time_h[np.isfinite(phase_h)]
    if len(known_h) and np.ptp(known_h) >= 24 and running_h < _LAG_H:
        return f"gives a phase only now and then. {_MEND}"
    return None
