"""One pass over a scenario for a linear bound on the rest of the travellers' gain, R(A) = ln(1 + A^λ) - κ f(A).

R is concave and rises with A, so every lot is taken at its upper bound. With the base's A₀, and the tangent of R at
A₀ + D, a row gains at most

    α + Σ c y        α = R - R' D        c = R' a  if a ≤ D,  else  R(A₀ + a) - α
"""

from typing import Any

import numpy as np

from pnr.location.lots.bound.arithmetic import (
    BLOCK,
    LEAST_CURVATURE,
    LN_2,
    ONE,
    TINY,
    ZERO,
    log2,
    newton_ratio,
    raise_to,
    single,
)
from pnr.location.lots.bound.blocks import ROUTES, Blocks, Items, clear, gather, scaled, scratch
from pnr.support.arrays import Floats, Singles
from pnr.support.jit import inline, vector_kernel
from pnr.support.logit import logit_share

_LEAST_RATIO = np.float32(1e-4)
_SERIES_BELOW = np.float32(0.02)
# `touch` is D and `slope` is R' there. `small` and `large` are as in `tangents`.
_ROWS = scratch("trips", "otherwise", "base", "touch", "alpha", "slope", "powers", "small", "large")


@inline
def _rest(odds: Any, kappa: Any) -> Any:
    """Return R. Adding small odds to 1 would round them away, so they take a series."""
    small = min(odds, _SERIES_BELOW)
    series = small * (ONE - small * (single(1 / 2) - small * single(1 / 3)))
    logsum = series if odds < _SERIES_BELOW else LN_2 * log2(ONE + odds)
    return logsum - kappa * odds / (ONE + odds)


@vector_kernel
def _set_tangent(rows: Any, ratio: Singles, nest: float, kappa: float) -> float:
    """Turn Σ y a into D, set α, and return Σ trips α.  R' = λ g (1 - κ (1 - f))."""
    for k in range(BLOCK):
        rows.touch[k] *= ratio[k]
        rows.powers[k] = rows.base[k] + rows.touch[k]
    raise_to(rows.powers, nest)
    constant = ZERO
    for k in range(BLOCK):
        odds = rows.powers[k] / rows.otherwise[k]
        f = logit_share(odds, single(1))
        g = f / (rows.base[k] + rows.touch[k] + TINY)
        rows.slope[k] = single(nest) * g * (single(1 - kappa) + single(kappa) * f)
        rows.alpha[k] = _rest(odds, single(kappa)) - rows.slope[k] * rows.touch[k]
        constant += rows.trips[k] * rows.alpha[k]
    return float(constant)


@vector_kernel
def _add_up(rows: Any, routes: Any, x: float, weight: float, nest: float, kappa: float) -> float:
    """Return a lot's Σ trips c, and add its `weight` to the rows' sums."""
    for k in range(BLOCK):
        rows.powers[k] = rows.base[k] + scaled(routes.a[k], single(x))
    raise_to(rows.powers, nest)
    coefficient = ZERO
    for k in range(BLOCK):
        a = scaled(routes.a[k], single(x))
        is_large = a > rows.touch[k]
        added = max(_rest(rows.powers[k] / rows.otherwise[k], single(kappa)) - rows.alpha[k], ZERO)
        by_slope = rows.slope[k] * a
        coefficient += rows.trips[k] * (added if is_large else by_slope)
        y_large = single(weight) if is_large else ZERO
        rows.small[k] += (single(weight) - y_large) * a / (max(rows.touch[k], a) + TINY)
        rows.large[k] += y_large
    return float(coefficient)


@inline
def _move_ratios(rows: Any, ratio: Singles) -> None:
    """Take a Newton step in ln D toward  Σ y min(a / D, 1) = 1,  where the bound is lowest at the weights."""
    for k in range(BLOCK):
        step = (rows.small[k] + rows.large[k] - ONE) / max(rows.small[k], LEAST_CURVATURE)
        ratio[k] = newton_ratio(ratio[k], step, _LEAST_RATIO)


@vector_kernel
def sweep_logsums(
    blocks: Blocks, onward: Floats, base: Items, items: Items, ratios: Singles, kappa: float
) -> tuple[float, Floats]:
    """Return the constant and the coefficients of a bound on Σ trips R(A). D is `ratios` times Σ y a."""
    row_space = np.empty(1, _ROWS)
    route_space = np.empty(1, ROUTES)
    coefficients = np.zeros(len(items.pickup))
    constant = 0.0
    for block in range(len(blocks.trips)):
        rows = row_space[0]
        routes = route_space[0]
        clear(row_space)
        clear(route_space)
        for k in range(BLOCK):
            rows.trips[k] = blocks.trips[block, k]
            rows.otherwise[k] = blocks.otherwise[block, k]
        for m, pickup in enumerate(base.pickup):
            if blocks.reach[block, pickup]:
                gather(blocks, block, onward, pickup, base.service[m], routes)
                for k in range(BLOCK):
                    rows.base[k] += scaled(routes.a[k], single(base.upper[m]))
        for i, pickup in enumerate(items.pickup):
            if blocks.reach[block, pickup] and items.weight[i] * items.upper[i] > 0:
                gather(blocks, block, onward, pickup, items.service[i], routes)
                for k in range(BLOCK):
                    rows.touch[k] += single(items.weight[i] * items.upper[i]) * routes.a[k]
        constant += _set_tangent(rows, ratios[block], blocks.nest, kappa)
        gathered = -1
        for i, pickup in enumerate(items.pickup):
            if blocks.reach[block, pickup] and items.upper[i] > 0:
                if items.service[i] != gathered:
                    gathered = items.service[i]
                    gather(blocks, block, onward, pickup, gathered, routes)
                coefficients[i] += _add_up(rows, routes, items.upper[i], items.weight[i], blocks.nest, kappa)
        _move_ratios(rows, ratios[block])
    return constant, coefficients
