"""When the phase is too uncertain for light to be advised."""

import numpy as np

from testbed.arms.recording_checks import check_usable
from testbed.core.errors import InputError
from testbed.core.hours import clock_text, wrap_h
from testbed.core.wording import duration
from testbed.jobs.advise.outlook import Outlook
from testbed.jobs.advise.person import Advisee

# Light shifts the clock most about 3 h either side of the temperature minimum, in opposite
# directions. With this SD, light that is aimed there falls on the wrong side one time in six.
MOST_SD_H = 3.0
_OLDEST_DAYS = 14


def why_no_estimate(person: Advisee) -> str | None:
    samples = person.samples
    if not len(samples):
        return "The recording has no data from the months before the advice starts."
    if (age_h := person.start_min / 60 - samples.time_h[-1]) > 24 * _OLDEST_DAYS:
        return f"The recording ends {duration(3600 * age_h)} before the advice starts."
    try:
        for plan in person.setup.feed.values():
            check_usable(plan.make(), samples)
    except InputError as error:
        return str(error)
    return None


def why_no_direction(person: Advisee, unadvised: Outlook) -> str | None:
    sd_h = unadvised.sd_h[0]
    end_h = person.end_min / 60
    within = unadvised.time_h < end_h
    if not np.isfinite(unadvised.phase_h[0] + sd_h):
        return "The estimator has not settled on a rhythm in this recording."
    if sd_h > MOST_SD_H:
        return f"Its SD is {sd_h:.1f} h, and light can be timed with up to {MOST_SD_H:g} h."
    # A target that counts from the usual DLMO shares the estimate's error, which then cancels.
    target = person.agenda.target
    fixed = target.at(unadvised.time_h, 0.0) == target.at(unadvised.time_h, 1.0)
    off_h = wrap_h(unadvised.dlmo_h - unadvised.target_h)[within & fixed]
    if fixed[within][-1] and (np.abs(off_h) < sd_h).all():
        local_h = person.agenda.local_h(end_h) - end_h
        return (
            f"The target, {clock_text(unadvised.target_h[within][-1] + local_h)}, is within the "
            f"estimate's SD of {sd_h:.1f} h, so the clock may be on either side of it."
        )
    return None


def lost_min(person: Advisee, outlook: Outlook) -> int | None:
    """The first decision at which the doubt has grown too large, if there is one."""
    lost = ~(outlook.sd_h <= MOST_SD_H) & (outlook.time_h < person.end_min / 60)
    return round(60 * outlook.time_h[lost.argmax()]) if lost.any() else None
