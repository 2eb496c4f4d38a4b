"""From the latent state to a phase. The paper stops at shifts, so this part is ours."""

from math import pi

import numpy as np

from testbed.core.samples import Floats

_CENTRES = np.linspace(-1, 1, 9)  # a GRU's state stays in this range
_WIDTH = 0.25
_RIDGE = 1e-3
SHAPE = (len(_CENTRES) ** 2, 2)


def fit_readout(states: Floats, phase_h: Floats) -> Floats:
    """Regress the cosine and sine of phase on bumps, so that an unknown state says nothing."""
    bumps = _bumps(states)
    angle = phase_h * pi / 12
    gram = bumps.T @ bumps + _RIDGE * len(states) * np.eye(SHAPE[0])
    return np.linalg.solve(gram, bumps.T @ np.column_stack([np.cos(angle), np.sin(angle)]))


def leads(readout: Floats, states: Floats, time_h: Floats) -> np.ndarray:
    """Phase less the time of day, as the angle of a complex number that is small when in doubt."""
    # Unlike @, einsum adds in the same order however many steps there are.
    cos, sin = np.einsum("tk,jk->jt", _bumps(states), readout.T.copy())
    return np.hypot(cos, sin) * np.exp(1j * (np.arctan2(sin, cos) - time_h * pi / 12))


def _bumps(states: Floats) -> Floats:
    """For each state x, exp(−|x − centre|² / 2 width²) at every centre of a square grid."""
    near = np.exp(-0.5 * ((states[:, :, None] - _CENTRES) / _WIDTH) ** 2)
    return np.einsum("ti,tj->tij", near[:, 0], near[:, 1]).reshape(-1, SHAPE[0])
