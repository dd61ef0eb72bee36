"""The prices at which no lot has more riders than it holds, by a damped Newton's method on the full lots.

With u = ln z ≤ 0, they minimise the convex  Φ(u) = Σ_r trips_r ln(1 + A_r^λ) / λ - Σ_i u_i capacity_i,
whose gradient is riders - capacity.
"""

from typing import NamedTuple

import numpy as np

from pnr.demand.legs import ScenarioDemand
from pnr.demand.loading import OpenLots, load
from pnr.support.arrays import Floats, Ints
from pnr.support.jit import kernel

_MOST_PASSES = 2000
# The damping falls by this factor after a good step. After a bad one it rises by it, to at least the first damping.
_DAMPING_FACTOR = 10
_LEAST_DAMPING = 1e-13
_FIRST_DAMPING = 1e-4
# The longest change in any u at first. It doubles after a good step, and is quartered after a bad one.
_LONGEST_STEP = 8.0
# Two values of Φ that differ by less than this part are equal.
_ROUNDING = 1e-13
# Within this factor of capacity a step aims at ln riders, which is nearly linear in u.
_LOG_RANGE = 1e3


class Settled(NamedTuple):
    """One scenario in equilibrium, by lot. `error` is the largest relative miss of a full lot's capacity."""

    log_z: Floats
    riders: Floats
    slopes: Floats
    logsum: float
    error: float
    passes: int


@kernel
def solve_block(matrix: Floats, block: Ints, diagonal: Floats, right: Floats) -> Floats:
    """Solve (matrix[block, block] + diag(diagonal)) x = right by Cholesky's method."""
    size = len(block)
    lower = np.empty((size, size))
    x = right.copy()
    for i in range(size):
        for j in range(i + 1):
            rest = matrix[block[i], block[j]]
            for k in range(j):
                rest -= lower[i, k] * lower[j, k]
            lower[i, j] = rest / lower[j, j] if j < i else np.sqrt(max(rest, 0.0) + diagonal[i])
        for k in range(i):
            x[i] -= lower[i, k] * x[k]
        x[i] /= lower[i, i]
    for i in range(size - 1, -1, -1):
        for k in range(i + 1, size):
            x[i] -= lower[k, i] * x[k]
        x[i] /= lower[i, i]
    return x


@kernel
def misfit(log_z: Floats, riders: Floats, capacity: Floats) -> tuple[float, float]:
    """Return the largest relative miss of a capacity, and -Σ u capacity."""
    error = 0.0
    rent = 0.0
    for lot in range(len(log_z)):
        if log_z[lot] < 0 or riders[lot] > capacity[lot]:
            error = max(error, abs(riders[lot] / capacity[lot] - 1.0))
            rent -= log_z[lot] * capacity[lot]
    return error, rent


@kernel
def newton_step(
    log_z: Floats, riders: Floats, slopes: Floats, capacity: Floats, damping: float, longest: float
) -> Floats:
    """Return the next u. A lot whose price would fall below 0 is held there, and the others are solved again.

    On the full lots,  (slopes + damped diagonal) Δu = riders ln(capacity / riders),  or  capacity - riders  once steps
    have failed or where the two are far apart.
    """
    moved = log_z.copy()
    full = np.empty(len(log_z), np.int64)
    count = 0
    for lot in range(len(log_z)):
        if log_z[lot] < 0 or riders[lot] > capacity[lot]:
            full[count] = lot
            count += 1
    is_cautious = damping > _FIRST_DAMPING
    while count:
        right = np.empty(count)
        diagonal = np.empty(count)
        for k in range(count):
            lot = full[k]
            ratio = capacity[lot] / riders[lot]
            in_logs = not is_cautious and 1 / _LOG_RANGE < ratio < _LOG_RANGE
            right[k] = riders[lot] * np.log(ratio) if in_logs else capacity[lot] - riders[lot]
            diagonal[k] = damping * max(riders[lot], capacity[lot]) + abs(right[k]) / longest**2
            for other in range(len(log_z)):
                right[k] -= slopes[lot, other] * (moved[other] - log_z[other])
        change = solve_block(slopes, full[:count], diagonal, right)
        kept = 0
        largest = longest
        for k in range(count):
            largest = max(largest, abs(change[k]))
        for k in range(count):
            change[k] *= longest / largest
            if log_z[full[k]] + change[k] > 0 and not is_cautious:
                moved[full[k]] = 0.0
            else:
                full[kept] = full[k]
                kept += 1
        if kept == count:
            for k in range(count):
                moved[full[k]] = min(0.0, log_z[full[k]] + change[k])
            break
        count = kept
    return moved


@kernel
def settle(
    demand: ScenarioDemand, lots: OpenLots, utility: Floats, capacity: Floats, start: Floats, tolerance: float
) -> Settled:
    """Find the prices of lots with a `utility` before any price, from the values of ln z in `start`."""
    size = len(utility)
    log_z = start.copy()
    riders = np.empty(size)
    slopes = np.empty((size, size))
    logsum = 0.0
    merit = np.inf
    error = np.inf
    damping = _LEAST_DAMPING
    longest = _LONGEST_STEP
    tried = start.copy()
    passes = 0
    while passes < _MOST_PASSES:
        passes += 1
        tried_riders = np.empty(size)
        tried_slopes = np.empty((size, size))
        tried_logsum = load(demand, lots, utility + tried, tried_riders, tried_slopes)
        tried_error, rent = misfit(tried, tried_riders, capacity)
        tried_merit = tried_logsum / demand.nest + rent
        # Near the end Φ is flat to rounding, and only the error can tell a better point.
        if tried_merit < merit * (1 - _ROUNDING) or (tried_merit <= merit * (1 + _ROUNDING) and tried_error < error):
            log_z = tried
            riders = tried_riders
            slopes = tried_slopes
            logsum = tried_logsum
            merit = tried_merit
            error = tried_error
            damping = max(damping / _DAMPING_FACTOR, _LEAST_DAMPING)
            longest *= 2
        else:
            damping = max(damping * _DAMPING_FACTOR, _FIRST_DAMPING)
            longest = max(longest / 4, 1.0)
        if error <= tolerance or damping > 1 / _ROUNDING:
            break
        tried = newton_step(log_z, riders, slopes, capacity, damping, longest)
    return Settled(log_z, riders, slopes, logsum, error, passes)
