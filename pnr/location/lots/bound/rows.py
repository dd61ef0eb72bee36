"""What all lots share in a block of rows: the range of A, the intercept t, and the pool.

The lots that are fixed open put their least a into a pool, which is dealt out to the lots whose a is uncertain. Lots
that are nearly certain to be open also trade value through it. At its `centre`, each then has the pool's v, so their
differences in v cost the bound nothing there. Any such transfers, and any t, give a valid bound.

t is kept as a ratio to a first estimate, and each pass moves the ratio toward the best.
"""

from typing import Any

import numpy as np

from pnr.location.lots.arithmetic import BLOCK, ONE, TINY, TWO, ZERO, choose, scratch, single
from pnr.location.lots.bound.blocks import ALL_SMALL_A, LEAST_A, SLACK, Blocks
from pnr.location.lots.bound.tangents import set_peak
from pnr.support.arrays import Singles
from pnr.support.jit import vector_kernel

_RANGE_OF_RATIO = (np.float32(0.003), np.float32(3))
# A Newton step on a ratio takes the curvature to be at least this.
_LEAST_CURVATURE = np.float32(0.5)
# Value is traded in full where the likely A is at most so many times the threshold. A lower A would magnify it.
_TRUSTED_RANGE = np.float32(4)

ROWS = scratch(
    "trips",
    "otherwise",
    "total",  # A and V at the likely point
    "valued",
    "least_valued",  # V at the least A
    "centre",  # what the lots' centres add to that A and V, and the part of it that is traded
    "centre_valued",
    "trust",
    "best_value",  # the highest v of any option
    "widest",  # the most that one lot can change A
    "threshold",  # no A below this need be looked at
    "pool",  # the pool's A and v, and the sum of the claims on it
    "pool_value",
    "claims",
    "t",
    "shared",  # Σ y b / A, which is 1 at the best t, and its rate of change with t
    "curvature",
    "powers",
    "remainder",  # the tangent of R: its value at the least A, and its slope
    "remainder_slope",
)
# A service's routes. The first service of a pickup also has the `most` that the pickup can add to A.
STORED = scratch("a", "value", "most")


@vector_kernel
def start(blocks: Blocks, block: int, rows: Any, least: Any, most: Any) -> None:
    """Take up a block, with no lots yet."""
    for k in range(BLOCK):
        rows.trips[k] = blocks.trips[block, k]
        rows.otherwise[k] = blocks.otherwise[block, k]
    for k in range(BLOCK):
        least.total[k] = ALL_SMALL_A
        most.total[k] = ALL_SMALL_A


@vector_kernel
def add_service(rows: Any, routes: Any, own: Any, first: Any, least: Any, most: Any, summary: Any) -> None:
    """Store a service's routes as its `own`, and add it to the rows' sums."""
    lower = summary.lower
    upper = summary.upper
    likely = summary.likely
    dual = summary.dual
    least_dual = summary.least_dual
    centre = summary.centre
    claim = summary.claim
    is_later = single(not summary.is_first)
    for k in range(BLOCK):
        own.a[k] = routes.a[k] if routes.a[k] > LEAST_A else ZERO
        own.value[k] = routes.value[k]
    for k in range(BLOCK):
        before = first.most[k] * is_later
        first.most[k] = max(before, own.a[k] * upper)
        most.total[k] += first.most[k] - before
    for k in range(BLOCK):
        rows.claims[k] += own.a[k] * claim
        rows.widest[k] = max(rows.widest[k], own.a[k] * (upper - lower))
        rows.best_value[k] = max(rows.best_value[k], (own.value[k] - least_dual) * single(own.a[k] > ZERO))
    if likely > 0 or lower > 0:
        for k in range(BLOCK):
            valued = own.a[k] * (own.value[k] - dual)
            rows.total[k] += own.a[k] * likely
            rows.valued[k] += valued * likely
            rows.least_valued[k] += valued * lower
            rows.centre[k] += own.a[k] * centre
            rows.centre_valued[k] += valued * centre
        for k in range(BLOCK):
            least.total[k] += own.a[k] * lower


@vector_kernel
def set_intercepts(rows: Any, likely: Any, least: Any, most: Any, ratio: Singles, nest: float) -> None:
    """Set t to `ratio` times the intercept of the tangent at the likely point, or of a chord where riders do harm."""
    for k in range(BLOCK):
        mean = rows.valued[k] / (rows.total[k] + TINY)
        f = likely.f[k]
        of_tangent = ratio[k] * f * (ONE - single(nest) * (ONE - f))
        narrowness = np.sqrt(least.total[k] / most.total[k])
        of_chord = least.f[k] * (ONE - single(nest) * (ONE - least.f[k]) * narrowness)
        rows.t[k] = mean * choose(mean > ZERO, of_tangent, of_chord)
        rows.total[k] = likely.total[k]


@vector_kernel
def set_threshold(rows: Any, term: Any, least: Any, most: Any, nest: float) -> None:
    """Below the peak of the highest v, the terms at that peak cover V g(A). It is not put above any option's range."""
    for k in range(BLOCK):
        term.p[k] = rows.best_value[k] * single(1 + SLACK)
        term.tb[k] = rows.t[k]
    set_peak(rows, term, nest)
    for k in range(BLOCK):
        peak = term.peak[k] * single(rows.t[k] > ZERO)
        rows.threshold[k] = max(least.total[k], min(peak, most.total[k] * single(1 - 2 * SLACK) - rows.widest[k]))


@vector_kernel
def set_pool(rows: Any, pool: Any, least: Any) -> None:
    """Set the `pool`'s term. Its v is the mean of the lots' at their centres."""
    for k in range(BLOCK):
        trust = min(_TRUSTED_RANGE * rows.threshold[k] / rows.total[k], ONE)
        total = least.total[k] + trust * rows.centre[k]
        rows.trust[k] = trust
        rows.pool[k] = least.total[k]
        rows.pool_value[k] = (rows.least_valued[k] + trust * rows.centre_valued[k]) / total
    for k in range(BLOCK):
        pool.p[k] = rows.pool_value[k] * rows.pool[k]
        pool.tb[k] = rows.t[k] * rows.pool[k]


@vector_kernel
def set_lot(rows: Any, own: Any, first: Any, most: Any, lot: Any, summary: Any) -> None:
    """Take up a service: what it gives to the pool and gets from it, and the range of the other lots' a."""
    lower = summary.lower
    dual = summary.dual
    centre = summary.centre
    claim = summary.claim
    for k in range(BLOCK):
        lot.a[k] = own.a[k]
        lot.value[k] = own.value[k]
    for k in range(BLOCK):
        a = lot.a[k]
        share = a * claim / (rows.claims[k] + TINY)
        above_pool = (lot.value[k] - dual - rows.pool_value[k]) * a * (lower + rows.trust[k] * centre)
        lot.pool_share[k] = share
        lot.b[k] = share * rows.pool[k] - a * lower
        lot.p[k] = rows.pool_value[k] * lot.b[k] - above_pool
    for k in range(BLOCK):
        lot.rest[k] = max(rows.pool[k] - lot.a[k] * lower, ALL_SMALL_A)
        lot.most_rest[k] = max(most.total[k] - first.most[k], lot.rest[k])


@vector_kernel
def finish(rows: Any, pool: Any, ratio: Singles, nest: float) -> float:
    """Take a Newton step in ln t toward the lowest bound at the weights. Return Σ trips (t + the pool's c)."""
    constant = ZERO
    for k in range(BLOCK):
        constant += rows.trips[k] * (rows.t[k] + pool.c[k] + single(SLACK) * (abs(rows.t[k]) + abs(pool.c[k])))
    for k in range(BLOCK):
        of_pool = rows.pool[k] * pool.inverse[k]
        curvature = max(rows.curvature[k] + of_pool * pool.curvature[k], _LEAST_CURVATURE)
        step = single(nest) * (rows.shared[k] + of_pool - ONE) / curvature
        step = min(max(step, -ONE), ONE) * single(rows.t[k] > ZERO)
        ratio[k] = min(max(ratio[k] * (TWO + step) / (TWO - step), _RANGE_OF_RATIO[0]), _RANGE_OF_RATIO[1])
    return float(constant)
