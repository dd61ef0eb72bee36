"""Names for the array types that kernels take."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Ints = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]

# Keeps a divisor, or the argument of a logarithm, above 0.
TINY = 1e-300


def starts_of(sorted_groups: Ints, groups: int) -> Ints:
    """Return where each group begins in a sorted array of group numbers, and where the last one ends."""
    return np.searchsorted(sorted_groups, np.arange(groups + 1))


def groups_from(start: Ints) -> Ints:
    """Return the group of each position, given where each group starts. It undoes `starts_of`."""
    return np.repeat(np.arange(len(start) - 1), np.diff(start))
