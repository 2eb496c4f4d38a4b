"""The light that has been usual at each hour of the day, for filling gaps.

A clock responds about as the root of light, so a plain mean would be too bright:

    √usual ← √usual + (√lux − √usual) · step / (the time seen at that hour, up to 5 days' worth)
"""

from math import sqrt
from typing import Any

from testbed.core.kernels import inlined

# The fields that these functions need in a record.
USUAL_LIGHT = [("root_lux", float, 24), ("seen_h", float, 24)]
_MEMORY_DAYS = 5  # assumed


@inlined
def usual_lux(memory: Any, time_h: float) -> float:
    return memory.root_lux[_hour(time_h)] ** 2


@inlined
def remember_lux(memory: Any, time_h: float, lux: float, step_h: float) -> None:
    hour = _hour(time_h)
    memory.seen_h[hour] = min(memory.seen_h[hour] + step_h, _MEMORY_DAYS)
    memory.root_lux[hour] += (sqrt(lux) - memory.root_lux[hour]) * step_h / memory.seen_h[hour]


@inlined
def _hour(time_h: float) -> int:
    return int(time_h % 24) % 24  # a tiny negative first gives 24
