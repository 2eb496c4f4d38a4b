"""Runs of equal values in a series."""

from itertools import pairwise

import numpy as np


def run_edges(values: np.ndarray) -> np.ndarray:
    """Where each run of equal values starts, and where the last ends."""
    return np.array([0, *(np.flatnonzero(values[1:] != values[:-1]) + 1), len(values)])


def runs(values: np.ndarray) -> list[tuple[int, int]]:
    """The start and end of each."""
    return list(pairwise(run_edges(values).tolist())) if len(values) else []
