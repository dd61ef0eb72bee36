"""The search for each lot's μ, the price of its capacity, at which the cut is lowest at one point.

Any μ ≥ 0 gives a valid cut. It rises where the cut gives a lot more riders than it holds, and falls elsewhere.
"""

from typing import NamedTuple

import numpy as np

from pnr.location.lots.bound.blocks import Blocks, Items, Swept
from pnr.location.lots.bound.shares import sweep_shares
from pnr.support.arrays import Floats, Ints, Singles
from pnr.support.jit import kernel

# A step grows by the first factor while μ keeps moving one way, and shrinks by the second when it turns back.
_FASTER = 1.3
_SLOWER = 0.5
_FIRST_STEP = 0.5
_SHORTEST_STEP = 0.03
_LONGEST_STEP = 4.0
_LARGEST_LOG_LOAD = 0.7
# μ moves in proportion to its distance from a rider's value, or to this part of that value.
_LEAST_DISTANCE = 0.03
_TINY = 1e-300


class Pools(NamedTuple):
    """The active options that share a μ: all those of a lot in the base, which come first, or else just one.

    `of_option` is by active option, and the rest by pool. `discount` is the least that a rider pays less there.
    A `step` has the sign of the last move, and grows for as long as that sign holds.
    """

    of_option: Ints
    capacity: Floats
    discount: Floats
    mu: Floats
    step: Floats


@kernel
def _set_duals(pools: Pools, base: Items, items: Items) -> None:
    for m in range(len(base.pickup)):
        base.dual[m] = pools.mu[m] + pools.discount[m]
        base.weight[m] = (base.lower[m] + base.upper[m]) / 2 if pools.mu[m] > 0 else base.upper[m]
    for i, pool in enumerate(pools.of_option):
        items.dual[i] = pools.mu[pool] + pools.discount[pool]


@kernel
def _move(pools: Pools, pool: int, riders: float, mean: float, top: float) -> None:
    """Move one μ, given the `mean` and the `top` value of a rider:

    μ += step · |mean - μ| · ln(riders / capacity),  kept from 0 to top
    """
    log_load = np.log(max(riders, _TINY) / max(pools.capacity[pool], _TINY))
    log_load = min(max(log_load, -_LARGEST_LOG_LOAD), _LARGEST_LOG_LOAD)
    if pools.mu[pool] == 0 and log_load <= 0:
        return
    step = abs(pools.step[pool]) * (_FASTER if pools.step[pool] * log_load > 0 else _SLOWER)
    step = _FIRST_STEP if step == 0 else min(max(step, _SHORTEST_STEP), _LONGEST_STEP)
    pools.step[pool] = step if log_load > 0 else -step
    distance = max(abs(mean - pools.mu[pool]), _LEAST_DISTANCE * mean)
    pools.mu[pool] = min(max(pools.mu[pool] + step * distance * log_load, 0.0), top)


@kernel
def sweep_and_move(
    blocks: Blocks, onward: Floats, base: Items, items: Items, ratios: Singles, pools: Pools, is_whole: bool
) -> Swept:
    """Make one pass at the pools' μ, and then move those that it has looked at."""
    _set_duals(pools, base, items)
    swept = sweep_shares(blocks, onward, base, items, ratios, is_whole)
    in_base = swept.base_riders.copy()
    for i, pool in enumerate(pools.of_option):
        if pool < len(in_base):
            in_base[pool] += items.weight[i] * swept.riders[i]
        elif is_whole or items.weight[i] > 0:
            _move(pools, pool, swept.riders[i], blocks.mean_value, blocks.top_value)
    for pool, riders in enumerate(in_base):
        _move(pools, pool, riders, blocks.mean_value, blocks.top_value)
    return swept
