"""A binary heap in two arrays, for kernels. The least key is at position 0, and the caller keeps the size."""

import numpy as np

from pnr.support.arrays import Floats, Ints
from pnr.support.jit import inline

# Positions are unsigned, which spares numba's test for a negative index.
_ONE = np.uint64(1)


@inline
def push(keys: Floats, items: Ints, size: int, key: float, item: int) -> int:
    """Add an item, and return the new size."""
    hole = np.uint64(size)
    while hole:
        above = (hole - _ONE) >> _ONE
        if not keys[above] > key:
            break
        keys[hole] = keys[above]
        items[hole] = items[above]
        hole = above
    keys[hole] = key
    items[hole] = item
    return size + 1


@inline
def drop_least(keys: Floats, items: Ints, size: int) -> int:
    """Remove the item at position 0, and return the new size."""
    left = np.uint64(size - 1)
    last = keys[left]
    hole = np.uint64(0)
    child = _ONE
    while child < left:
        child += np.uint64(keys[child + _ONE] < keys[child])
        if keys[child] >= last:
            break
        keys[hole] = keys[child]
        items[hole] = items[child]
        hole = child
        child = child + child + _ONE
    keys[hole] = last
    items[hole] = items[left]
    return size - 1
