"""Sobol indices: the share of an outcome's variance that is due to each swept key."""

import numpy as np

from testbed.analysis.resampling import limits, mean_known, resampled_means
from testbed.core.samples import Floats

_BATCH = 100


def sobol_indices(values: Floats, shape: tuple[int, ...]) -> Floats | None:
    """[value, low, high] × [first order, total] × [grid keys, then drawn keys].

    `values` is subjects × cells, and the indices are of the mean over subjects. The cells have the
    `shape` (*grid, blocks, samples). The blocks are Saltelli's A, B and AB for each drawn key, or
    one for a single drawn key or none. None if a cell has no value, or all have the same.
    """
    means = mean_known(values, 0)
    if not np.ptp(means) > 1e-9 * np.abs(means).max():
        return None
    resampled, picks = resampled_means(values, shape[-1])
    cells = resampled.reshape(len(picks), -1, shape[-1])
    for own, picked in zip(cells, picks, strict=True):
        own[:] = np.repeat(own, picked.astype(int), axis=-1)
    batches = np.split(cells.reshape(-1, *shape), range(_BATCH, len(cells), _BATCH))
    value = _indices(means.reshape(1, *shape))
    if np.isnan(value).any():
        return None
    return np.concatenate([value, limits(np.concatenate([_indices(each) for each in batches]))])


def _indices(means: Floats) -> Floats:
    """For each outcome along the first axis: [first order, total] × keys."""
    count, *grid, blocks, samples = means.shape
    # A and B are independent samples, so together they are one more axis of a full grid.
    plain = means[..., :2, :].reshape(count, *grid, -1)
    axes = range(1, plain.ndim)
    parts = []
    for axis in axes if blocks == 1 and samples > 1 else axes[:-1]:
        others = tuple(other for other in axes if other != axis)
        rest = plain.var(axis=axis).reshape(count, -1)
        parts.append(np.stack([plain.mean(axis=others).var(axis=1), rest.mean(axis=1)], axis=1))
    if blocks > 1:
        parts += list(_saltelli(means.reshape(count, -1, blocks, samples)).T)
    variance = plain.reshape(count, -1).var(axis=1)
    return np.stack(parts, axis=-1) / np.where(variance > 1e-20, variance, np.nan)[:, None, None]


def _saltelli(means: Floats) -> Floats:
    """From outcomes × grid points × blocks × samples, [first order, total] × outcomes × keys.

        first order = mean f_B (f_AB − f_A),    total = mean (f_A − f_AB)² / 2

    These are variances, as Saltelli and others (2010) estimate them, with f less its mean in A and
    B. Alone, a key acts on the mean over the grid; in total, at each point of it.
    """
    f_a, f_b, f_ab = np.split(means, [1, 2], axis=2)
    centred_b = f_b - (f_a + f_b).mean(axis=3, keepdims=True) / 2
    change = f_ab - f_a
    first_order = (centred_b.mean(axis=1) * change.mean(axis=1)).mean(axis=2)
    return np.array([first_order, (change**2).mean(axis=(1, 3)) / 2])
