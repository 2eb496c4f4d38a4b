"""Phase and amplitude as functions of a clock's state.

The angle of the state runs unevenly, and markers such as the minimum of x jump about under noisy
light. So the angle is mapped through the cycle that the clock follows on the reference day
(1000 lux from 07:00 to 23:00, else dark). On that day `phase_h` advances evenly and is 0 at the
published DLMO, and the amplitude is 1. Near zero amplitude, phase means nothing.
"""

from dataclasses import dataclass
from math import pi, sqrt

import numpy as np

from testbed.clocks import runge_kutta  # noqa: F401 (it lets kernels call `plane`)
from testbed.clocks.base import Clock
from testbed.clocks.elementary import atan2
from testbed.clocks.equations import Equations
from testbed.core.errors import InputError
from testbed.core.kernels import inlined, kernel
from testbed.core.samples import Floats

_ANGLES = 2048
_MOST_BACKWARDS = 0.1  # radians in all, as when light comes on


@dataclass(frozen=True)
class ReferenceCycle:
    """A clock entrained to the reference day."""

    equations: Equations
    states: Floats  # (1440, states), at each minute from midnight
    dlmo_h: float  # clock time
    # The centre of the plane, and a factor on each number, so that the cycle turns as `jfk` does.
    frame: Floats
    table: Floats  # (angles, 2): unwrapped phase and 1/radius at even angles from −π to π

    def state_at(self, phase_h: float | Floats) -> Floats:
        """The state on this cycle at a phase, to the nearest minute."""
        return self.states[self.minute_at(phase_h)]

    def minute_at(self, phase_h: float | Floats) -> np.ndarray:
        return np.rint((phase_h + self.dlmo_h) * 60).astype(int) % 1440

    def phases_and_amplitudes(self, states: Floats) -> tuple[Floats, Floats]:
        """For each row of `states`."""
        x, xc = framed(self.equations, self.frame, np.ascontiguousarray(states))
        return phases_and_amplitudes(self.table, x, xc)


def reference_day_lux(bright_lux: float = 1000.0) -> Floats:
    """Light in each minute from midnight."""
    lux = np.zeros(1440)
    lux[7 * 60 : 23 * 60] = bright_lux
    return lux


def in_plane(equations: Equations, states: Floats) -> Floats:
    """(steps, 2), as the clock itself gives them."""
    return np.column_stack(framed(equations, np.array([0.0, 0, 1, 1]), states))


def reference_cycle(clock: type[Clock], equations: Equations, states: Floats) -> ReferenceCycle:
    plane, time_h = in_plane(equations, states), np.arange(1440) / 60
    frame = _frame(plane)
    x, xc = ((plane - frame[:2]) * frame[2:]).T
    angle = np.maximum.accumulate(np.unwrap(np.arctan2(-xc, x)))
    if clock._marker_deg is None:
        lowest = int(x.argmin())
        before, at, after = x.take([lowest - 1, lowest, lowest + 1], mode="wrap")
        marker_h = (lowest + 0.5 * (before - after) / (before - 2 * at + after)) / 60
    else:
        marker_h = np.interp(np.radians(clock._marker_deg), angle, time_h)
    dlmo_h = float(marker_h - clock.dlmo_before_h) % 24

    turns = np.arange(-2, 2)[:, None]
    angles = np.maximum.accumulate((angle + 2 * pi * turns).ravel())
    phases_h, radii = (time_h - dlmo_h + 24 * turns).ravel(), np.tile(np.hypot(x, xc), len(turns))
    grid = np.linspace(-pi, pi, _ANGLES + 1)
    table = np.column_stack([np.interp(grid, angles, phases_h), 1 / np.interp(grid, angles, radii)])
    table[:, 0] -= 24 * np.floor(table[0, 0] / 24)
    return ReferenceCycle(equations, states, dlmo_h, frame, table)


def _frame(plane: Floats) -> Floats:
    """The plane as it is, if its cycle is about the unit circle. Otherwise it is made so."""
    middle, half = (plane.max(axis=0) + plane.min(axis=0)) / 2, np.ptp(plane, axis=0) / 2
    if not half.min() > 1e-9:
        raise InputError("has no rhythm under light and darkness: its plane's numbers stand still.")
    as_it_is = (np.abs(middle) < half / 2).all() and (np.abs(np.log(half)) < np.log(2)).all()
    frames = [(np.zeros(2), np.ones(2))] * bool(as_it_is) + [
        (middle, half),
        (plane.mean(axis=0), half),
    ]
    for centre, size in frames:
        x, y = ((plane - centre) / size).T
        turned = np.diff(np.unwrap(np.arctan2(-np.r_[y, y[0]], np.r_[x, x[0]])))
        way = round(turned.sum() / (2 * pi))
        if abs(way) == 1 and np.minimum(way * turned, 0).sum() > -_MOST_BACKWARDS:
            return np.r_[centre, 1 / size[0], way / size[1]]
    raise InputError(
        "does not go once round its plane in a day, so no phase can be read from it. Put two "
        "states first that rise and fall a quarter of a day apart, or define `plane`."
    )


@kernel
def framed(equations: Equations, frame: Floats, states: Floats) -> tuple[Floats, Floats]:
    """x and xc for each row of `states`."""
    x, xc = np.empty(len(states)), np.empty(len(states))
    for t in range(len(states)):
        first, second = equations.plane(states[t])
        x[t], xc[t] = (first - frame[0]) * frame[2], (second - frame[1]) * frame[3]
    return x, xc


@inlined
def _from_polar(table: Floats, angle: float, radius: float) -> tuple[float, float]:
    position = (angle + pi) * (_ANGLES / (2 * pi))
    i = max(min(int(position), _ANGLES - 1), 0)
    phase_h = table[i, 0] + (position - i) * (table[i + 1, 0] - table[i, 0])
    return phase_h - 24 if phase_h >= 24 else phase_h, radius * table[i, 1]


@kernel
def phases_and_amplitudes(table: Floats, x: Floats, xc: Floats) -> tuple[Floats, Floats]:
    first, second = np.empty(len(x)), np.empty(len(x))
    for t in range(len(x)):  # apart from the table, so that it runs in vector lanes
        first[t], second[t] = atan2(-xc[t], x[t]), sqrt(x[t] * x[t] + xc[t] * xc[t])
    for t in range(len(x)):
        first[t], second[t] = _from_polar(table, first[t], second[t])
    return first, second
