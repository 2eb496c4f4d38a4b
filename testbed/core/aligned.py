"""Arrays that start on a boundary in memory. NumPy's own need not, which slows vector lanes."""

from math import prod

import numpy as np

from testbed.core.samples import Floats

# Sums go by blocks of this size: in vector lanes, and yet in the same order on every processor.
LANES = 64
_CACHE_LINE_BYTES, _HUGE_PAGE_BYTES = 64, 2**21


def aligned_empty(shape: tuple[int, ...]) -> Floats:
    """A large one lies on whole huge pages, since first touching small ones is far slower."""
    size = prod(shape)
    boundary = _HUGE_PAGE_BYTES if size >= _HUGE_PAGE_BYTES else _CACHE_LINE_BYTES
    room = np.empty(size + 2 * boundary // 8)
    start = -room.ctypes.data % boundary // 8
    return room[start : start + size].reshape(shape)


def aligned(values: Floats) -> Floats:
    """A copy."""
    copy = aligned_empty(values.shape)
    copy[:] = values
    return copy
