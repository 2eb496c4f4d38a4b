"""One estimator's answer for one measurement, of which it must learn nothing.

Data from after the measurement would tell it something. So would the point at which the data end.
"""

from copy import deepcopy
from dataclasses import dataclass

import numpy as np
import pandas as pd

from testbed.arms.recording_checks import absent_remarks, check_usable
from testbed.arms.tuning import made_ready
from testbed.core.errors import InputError
from testbed.core.hours import HOUR, wrap_h
from testbed.core.samples import Floats, Samples
from testbed.estimators.base import Estimate, Estimator, checked_update, join
from testbed.estimators.causality import refuse_looking_ahead
from testbed.estimators.time_keeping import time_keeping_fault
from testbed.files.plugin import is_own
from testbed.plugins.factory import Factory
from testbed.recordings.read import worn
from testbed.recordings.recording import Recording

# A longer gap is more likely a wrong date than a study's design.
MOST_CARRIED_DAYS = 7


@dataclass(frozen=True, eq=False)
class Evidence:
    """What was recorded before a measurement at `dlmo_h`, on the clock of the samples.

    `history` ends by the last noon before it, whatever the measurement's hour.
    """

    samples: Samples
    history: Samples
    dlmo_h: float
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Answer:
    """`carried_h` runs from the last data behind the estimate to the measurement."""

    error_h: float = np.nan
    sd_h: float = np.nan
    carried_h: float = np.nan
    reason: str = ""
    remarks: tuple[str, ...] = ()


def evidence_before(recording: Recording, dlmo: pd.Timestamp, mask_still: bool) -> Evidence:
    """`recording` is unmasked, since what counts as not worn depends on the rows that follow."""
    end = recording.start + recording.duration_h * HOUR
    known = recording.before(dlmo)
    if not len(known) or dlmo - end > 24 * MOST_CARRIED_DAYS * HOUR:
        when = f"over {MOST_CARRIED_DAYS} days after" if len(known) else "before"
        raise InputError(
            f"The DLMO of {dlmo:%Y-%m-%d %H:%M} is {when} the recording, which runs from "
            f"{recording.start:%Y-%m-%d %H:%M} to {end:%Y-%m-%d %H:%M}. Check the date."
        )
    known = worn(known, mask_still)
    samples = known.samples()
    until_noon = recording.before((dlmo - 12 * HOUR).normalize() + 12 * HOUR)
    history = worn(until_noon, mask_still).samples() if len(until_noon) else samples[:0]
    return Evidence(samples, history, (dlmo - recording.midnight) / HOUR, known.notes)


def blinded_answer(make: Factory, evidence: Evidence) -> Answer:
    """The last phase, carried forward to the measurement. Raises if there is none."""
    estimator, samples, history = make(), evidence.samples, evidence.history
    observed = check_usable(estimator, samples)
    remarks = absent_remarks(estimator, samples)
    remarks += made_ready(estimator, history, make.tuned and len(history) > 0)
    guarded = is_own(type(estimator))
    estimate = (
        _guarded_update(estimator, evidence) if guarded else checked_update(estimator, samples)
    )
    phase_h = estimate.phase_h
    if guarded and _stands_still(samples, phase_h):
        phase_h = phase_h[: len(history)]
        remarks.append(
            "had a phase that stood still before the measurement, where waiting near 0 would pass "
            "for accuracy. It was read at the noon before instead."
        )
    if not len(settled := np.flatnonzero(np.isfinite(phase_h))):
        raise InputError(
            f"It had not settled on a rhythm in the {len(samples) * samples.epoch_s / 86_400:.1f} "
            "days before the measurement."
        )
    last, time_h = settled[-1], samples.time_h
    data_end_h = min(time_h[last], time_h[observed][-1]) + samples.epoch_s / 3600
    return Answer(
        error_h=wrap_h(time_h[last] - phase_h[last] - evidence.dlmo_h),
        sd_h=np.nan if estimate.sd_h is None else estimate.sd_h[last],
        carried_h=max(evidence.dlmo_h - data_end_h, 0.0),
        remarks=tuple(remarks),
    )


def _guarded_update(estimator: Estimator, evidence: Evidence) -> Estimate:
    """For code that we did not write. After noon it cannot tell which sample is the last."""
    samples, noon = evidence.samples, len(evidence.history)
    try:
        refuse_looking_ahead(lambda: deepcopy(estimator), evidence.history)
    except InputError:  # in the same words for everyone, so that the report says it once
        raise InputError(
            "It is not causal: later samples change its earlier estimates, which would flatter "
            "it. Use for each sample only those up to it, and test it with testbed.check_estimator."
        ) from None
    pieces = [samples[:noon], *(samples[at : at + 1] for at in range(noon, len(samples)))]
    estimate = join([checked_update(estimator, piece) for piece in pieces if len(piece)])
    if fault := time_keeping_fault(samples, estimate.phase_h):
        raise InputError(f"It {fault} Test it with testbed.check_estimator.")
    return estimate


def _stands_still(samples: Samples, phase_h: Floats) -> bool:
    """Whether the last phase is under half an hour ahead of the one an hour before it."""
    settled = np.isfinite(phase_h)
    time_h, phase_h = samples.time_h[settled], phase_h[settled]
    if not len(time_h):
        return False
    before = max(np.searchsorted(time_h, time_h[-1] - 1 + 1e-6) - 1, 0)
    passed_h = time_h[-1] - time_h[before]
    lag_h = wrap_h(passed_h - (phase_h[-1] - phase_h[before]))
    return bool(lag_h > passed_h / 2)
