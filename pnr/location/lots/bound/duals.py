"""The search for the multipliers at which a cut is lowest at one point.

Any μ ≥ 0, the price of an option's capacity, gives a valid cut. It rises where the cut gives the option more riders
than it holds, and falls elsewhere. Where the capacity lies between the riders at the two ends of the option's range, μ
makes both ends equally good, and the option's likely x is the one that just fills it.
"""

from typing import Any

import numpy as np

from pnr.location.lots.bound.blocks import Items, Services, Swept
from pnr.location.lots.bound.tangents import LOWER, UPPER
from pnr.support.arrays import TINY
from pnr.support.jit import inline, kernel

# A step grows by the first factor while μ keeps moving one way, and shrinks by the second when it turns back.
_FASTER = 1.3
_SLOWER = 0.5
_FIRST_STEP = 0.5
_SHORTEST_STEP = 0.03
_LONGEST_STEP = 4.0
_LARGEST_OVERLOAD = 1.2
# Between the ends, an overload is a part of their difference in riders plus this part of the capacity.
_LEAST_SPAN = 0.15
# μ moves in proportion to its distance from a rider's value, or to this part of that value.
_LEAST_DISTANCE = 0.1
# μ goes only this part of the way to a tie between the ends, as the neighbours' μ move too.
_DAMPING = 0.55
# With room to spare, ln x moves by so many times the value of one more rider over the mean, within these limits.
_X_STEP = 2.0
_RANGE_OF_X_STEP = (-0.5, 1.0)
# Tangents that touch further below the upper bound than this part of it would be too steep.
_LEAST_LIKELY = 0.03
# A service starts to trade value once its y is above the first, and its centre ends this far toward its likely x.
_UNCERTAIN = 0.55
_FURTHEST_CENTRE = 0.87
# Beside its likely x, this part of a service's range is its claim on the pool.
_CLAIM_OF_RANGE = 0.015


@inline
def _is_covered_by(item: Any, other: Any) -> bool:
    """Say whether an option's range is the upper part of another's at the same dual, as with sizes that seldom fill."""
    is_inside = item.x[UPPER] == other.x[UPPER] and item.x[LOWER] >= other.x[LOWER]
    return bool(is_inside and item.dual == other.dual)


@inline
def _prepare(item: Any) -> None:
    lower, upper = item.x
    item.dual = item.discount + item.mu
    item.likely = min(max(item.likely, lower, _LEAST_LIKELY * upper), upper)
    item.first_end = LOWER if lower < upper else UPPER
    item.along = (item.likely - lower) / (upper - lower) if lower < upper else 1.0


@kernel
def summarise(services: Services, summaries: Any, items: Items) -> None:
    """Fill in what follows from the options' μ, likely x and weights, for each of them and for each service."""
    for j in range(len(summaries)):
        likely = 0.0
        priced = 0.0
        opened = 0.0
        least_dual = np.inf
        for i in range(services.start[j], services.start[j + 1]):
            item = items[i]
            _prepare(item)
            last = items[i - 1].twin if i > services.start[j] else i
            item.twin = last if item.weight == 0 and _is_covered_by(item, items[last]) else i
            likely += item.weight * item.likely
            priced += item.weight * item.likely * item.dual
            opened += item.weight * (item.x[UPPER] > 0)
            least_dual = min(least_dual, item.dual)
        summary = summaries[j]
        above = max(likely - summary.lower, 0.0)
        summary.likely = likely
        summary.dual = priced / max(likely, TINY)
        summary.least_dual = least_dual
        summary.opened = min(opened, 1.0)
        summary.centre = _FURTHEST_CENTRE * above * max(summary.opened - _UNCERTAIN, 0.0) / (1 - _UNCERTAIN)
        summary.claim = above + _CLAIM_OF_RANGE * (summary.upper - summary.lower)


@inline
def _step_in_mu(item: Any, overload: float, mean: float) -> float:
    """Return  step · |mean - dual| · overload,  and keep the step with the sign of this move."""
    overload = min(max(overload, -_LARGEST_OVERLOAD), _LARGEST_OVERLOAD)
    step = abs(item.step) * (_FASTER if item.step * overload > 0 else _SLOWER)
    step = _FIRST_STEP if step == 0 else min(max(step, _SHORTEST_STEP), _LONGEST_STEP)
    item.step = step if overload > 0 else -step
    return float(step * max(abs(mean - item.dual), _LEAST_DISTANCE * mean) * overload)


@inline
def _move_likely_x(item: Any, filled_along: float, tie: float, mean: float) -> None:
    """`filled_along` is where in its range the option fills, and `tie` the μ at which both ends are equally good."""
    lower, upper = item.x
    filling = lower + (upper - lower) * min(max(filled_along, 0.0), 1.0)
    step = min(max(_X_STEP * tie / max(mean, TINY), _RANGE_OF_X_STEP[0]), _RANGE_OF_X_STEP[1])
    item.likely = filling if tie > 0 and item.mu > 0 else min(filling, item.likely * np.exp(step))


@kernel
def move(items: Items, swept: Swept, is_whole: bool, mean: float, top: float) -> None:
    """Move μ and the likely x of the options that a pass has looked at, given the `mean` and `top` value of a rider."""
    for i in range(len(items)):
        item = items[i]
        if item.x[UPPER] == 0 or not (is_whole or item.weight > 0):
            continue
        fewest, most = swept.riders[i]
        rise = swept.coefficients[i, UPPER] - swept.coefficients[i, LOWER]
        riders = most if rise >= 0 else fewest
        item.riders = min(most, item.capacity)
        if fewest < item.capacity < most:
            change = _step_in_mu(item, (riders - item.capacity) / (most - fewest + _LEAST_SPAN * item.capacity), mean)
            if abs(_DAMPING * rise) < abs(change) * (most - fewest):
                change = _DAMPING * rise / (most - fewest)
                item.step = 0.0
        else:
            change = _step_in_mu(item, np.log(max(riders, TINY) / max(item.capacity, TINY)), mean)
        if most > fewest:
            _move_likely_x(item, (item.capacity - fewest) / (most - fewest), item.mu + rise / (most - fewest), mean)
        item.mu = min(max(item.mu + change, 0.0), top)
        if item.mu == 0:
            item.step = 0.0
