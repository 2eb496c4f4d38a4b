"""Whether an estimator and a recording suit each other."""

import numpy as np

from testbed.core.errors import InputError
from testbed.core.samples import Samples
from testbed.estimators.base import Estimator, unmet_needs
from testbed.estimators.half_hours import HalfHours
from testbed.estimators.signals import varies
from testbed.files.plugin import is_own
from testbed.recordings.tables.cells import Mask

_THREE_DATES_H = 54
_MOST_ASLEEP = 0.7  # steps are scored as sleep for up to two thirds of a usual person's time
ABSENT_CHANNEL = "which its needs() names and this recording does not have"


def check_usable(estimator: Estimator, samples: Samples) -> Mask:
    """Which samples hold something that the estimator can use. Raises if too few do."""
    needed = {channel: getattr(samples, channel) for channel in estimator.needs()}
    if not needed:
        return np.ones(len(samples), dtype=bool)
    recorded = {name: values for name, values in needed.items() if not np.isnan(values).all()}
    if wanted := unmet_needs(estimator, recorded):
        raise InputError(
            f"It needs {wanted}, which this recording does not have. Choose another "
            f"estimator, or name the column with --column {wanted.split()[0]}=NAME."
        )
    varying = list(filter(varies, recorded.values()))
    observed = np.any([~np.isnan(values) for values in varying or recorded.values()], axis=0)
    data_h = observed.sum() * samples.epoch_s / 3600
    spread = np.ptp(samples.time_h[observed]) >= _THREE_DATES_H
    if data_h < estimator.least_data_h and not (spread and data_h >= estimator._least_gappy_data_h):
        raise InputError(
            f"The recording is too short: it has {np.floor(data_h * 10) / 10:g} h of "
            f"{' or '.join(recorded)}, and at least {estimator.least_data_h:g} h are needed."
        )
    if not varying:
        raise InputError(
            f"The recording is flat: there is no change in {' or '.join(recorded)}, so it has no "
            "rhythm. Check that the device was worn."
        )
    return observed


def absent_remarks(estimator: Estimator, samples: Samples) -> list[str]:
    """The built-in estimators cope with a missing channel. A user's may fit to nothing."""
    absent = [name for name in estimator.needs() if np.isnan(getattr(samples, name)).all()]
    if not absent or not is_own(type(estimator).needs):
        return []
    return [
        f"ran without {' or '.join(absent)}, {ABSENT_CHANNEL}. If it cannot do without, its DLMO "
        "means nothing: set needs_all = True on the class."
    ]


def too_still_remarks(samples: Samples) -> list[str]:
    """Estimators take stillness for sleep, which fails if a few bursts hold most of the counts."""
    asleep = HalfHours().add(samples)[0]["asleep"]
    asleep = asleep[np.isfinite(asleep)]
    if len(asleep) < 96 or np.isnan(samples.activity).all() or asleep.mean() <= _MOST_ASLEEP:
        return []
    return [
        f"Judged by movement, the wearer would be asleep for {asleep.mean():.0%} of the time, as "
        "happens with the steps of someone who mostly sits. Do not trust midsleep or any measure "
        "of sleep that rests on movement, and allow particle and fusion more error than they state."
    ]
