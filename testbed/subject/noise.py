"""All that is random in a body, drawn ahead so that no arm of a study can change it."""

import numpy as np

from testbed.core.samples import Floats
from testbed.core.streams import Streams
from testbed.subject.daylight import daylight_lux
from testbed.subject.plans.routine import START_MIN, Routine
from testbed.subject.replay import replayed_lux
from testbed.subject.sections.life import Life

DAYLIGHT, REPLAYED, UNEVENNESS, VIGOUR, AROUSAL = range(5)


def body_noise(life: Life, routine: Routine, streams: Streams, twin: Floats | None) -> Floats:
    """Those rows, with a column for each minute. A `twin` has the same, but for where they live."""
    minutes = routine.end_min - START_MIN
    rows = np.empty((5, minutes))
    rows[DAYLIGHT] = daylight_lux(
        routine.stays, START_MIN, routine.end_min, life.light.cloud_cover, streams
    )
    rows[REPLAYED] = replayed_lux(life, routine)
    if twin is not None:
        rows[UNEVENNESS:] = twin[UNEVENNESS:]
        return rows
    np.exp(streams.drift("light", minutes, 15, sd=0.7), rows[UNEVENNESS])
    # Bouts of about half an hour carry most of the variance of real counts.
    vigour = streams.drift("vigour", minutes, 28, sd=1.05)
    vigour += streams.drift("bursts", minutes, 2, sd=0.6)
    np.exp(vigour, rows[VIGOUR])
    rows[AROUSAL] = streams.drift("stirring", minutes, 0.7)
    return rows
