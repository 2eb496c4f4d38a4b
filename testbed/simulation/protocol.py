"""The SimPy process that carries out a study's timetable."""

import numpy as np

from testbed.simulation.events import At, Order, Process, Timeline
from testbed.subject.body import Body


def carry_out(
    env: Timeline, body: Body, imposed: np.ndarray, doses: dict[int, dict[str, float]]
) -> Process:
    bits = imposed.view(np.int64).reshape(len(imposed), -1)  # so that NaN equals NaN
    changes = 1 + np.flatnonzero((bits[1:] != bits[:-1]).any(axis=1))
    for minute in sorted({0, *changes.tolist(), *doses}):
        yield At(env, minute, Order.PROTOCOL)
        body.advance_to(minute)
        body.impose(imposed[minute])
        taken = doses.get(minute, {})
        if melatonin_mg := taken.get("melatonin_mg"):
            body.swallow(melatonin_mg)
        if caffeine_mg := taken.get("caffeine_mg"):
            body.take_caffeine(caffeine_mg)
