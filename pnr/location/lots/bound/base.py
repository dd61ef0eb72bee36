"""The base of a block of rows: the lots that are fixed open, each with an x between a lower bound and an upper bound.

A row's benefit has no maximum inside any line segment of (A, V), so only the corners of the base's range count.
To have just three, each lot's range of a is shared among four levels of v: `top`, `usual`, `neutral` and 0.
More at the top never loses and more at 0 never gains, so the corners take the first one, two and three levels.
"""

from typing import Any

from pnr.location.lots.bound.arithmetic import BLOCK, HUGE, ONE, TINY, TWO, ZERO, choose, single
from pnr.location.lots.bound.blocks import LEAST_A, scaled, scratch
from pnr.location.lots.bound.tangents import alone
from pnr.support.jit import inline, vector_kernel

CORNERS = 3
CORNER = scratch("a", "valued")
# `usual` is the mean of v over the ranges that gain, with more weight on those further below the top.
USUAL = scratch("valued", "weight")


@vector_kernel
def add_to_usual(rows: Any, usual: Any, routes: Any, width: float, mu: float) -> None:
    """Count a lot whose x has a range of this `width`."""
    for k in range(BLOCK):
        v = routes.value[k] - single(mu)
        weight = single(width) * routes.a[k] * max(rows.top[k] - v, ZERO) if v > rows.neutral[k] else ZERO
        usual.valued[k] += weight * v
        usual.weight[k] += weight


@inline
def _part_above(v: Any, low: Any, high: Any) -> Any:
    """Return the part of a range that is put at `high` or more, if it is shared between the levels around its v."""
    return ONE if v >= high else max(v - low, ZERO) / max(high - low, TINY)


@vector_kernel
def add_to_corners(rows: Any, usual: Any, corners: Any, routes: Any, lower: float, upper: float, mu: float) -> None:
    """Add a lot's lower bound to all three corners, and its range to those that take its levels."""
    first = corners[0]
    second = corners[1]
    third = corners[2]
    for k in range(BLOCK):
        v = routes.value[k] - single(mu)
        top = rows.top[k]
        neutral = rows.neutral[k]
        level = min(max(usual.valued[k] / max(usual.weight[k], TINY), neutral), top)
        least = routes.a[k] * single(lower) if routes.a[k] > LEAST_A else ZERO
        width = scaled(routes.a[k], single(upper)) - least
        to_top = width * _part_above(v, level, top)
        to_usual = width * _part_above(v, neutral, level)
        to_neutral = width * _part_above(v, ZERO, neutral)
        valued = v * least + top * to_top
        first.a[k] += least + to_top
        first.valued[k] += valued
        valued += level * (to_usual - to_top)
        second.a[k] += least + to_usual
        second.valued[k] += valued
        third.a[k] += least + to_neutral
        third.valued[k] += valued + neutral * (to_neutral - to_usual)


@vector_kernel
def raise_alpha(rows: Any, corner: Any, lot: Any, nest: float) -> None:
    """Raise α to t plus the c of one corner, taken as a single lot."""
    for k in range(BLOCK):
        lot.a[k] = corner.a[k]
        lot.v[k] = max(corner.valued[k], ZERO) / (corner.a[k] + TINY)
    alone(rows, lot, nest)
    for k in range(BLOCK):
        alpha = rows.t[k] + lot.c[k]
        is_higher = alpha >= rows.alpha[k]
        rows.base_size[k] = choose(is_higher, min(lot.a[k] * min(lot.inverse[k], HUGE), TWO), rows.base_size[k])
        rows.base_g[k] = choose(is_higher, lot.share[k] / (lot.a[k] + TINY), rows.base_g[k])
        rows.alpha[k] = max(rows.alpha[k], alpha)


@vector_kernel
def base_riders(rows: Any, routes: Any, lower: float, upper: float, mu: float) -> float:
    """Return about how many riders the cut gives a lot. This only steers its μ."""
    riders = ZERO
    for k in range(BLOCK):
        x = single(upper) if routes.value[k] - single(mu) >= rows.neutral[k] else single(lower)
        g = (ONE - rows.large[k]) * rows.base_g[k] + rows.large_g[k]
        riders += rows.trips[k] * routes.a[k] * x * g
    return float(riders)
