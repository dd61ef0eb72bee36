"""One lot's coefficient in a linear bound on a block of rows, when its riders count at v = value - μ.

A row benefits V g(A), with V = Σ v a, A = Σ a and g(A) = f(A) / A. For any t ≥ 0, let the tangent of f with
intercept t / v touch it at D, with slope s. Then the row benefits at most  t + Σ c y,  where

    c = v s a  if a ≤ D,  else  v f(a) - t

Beside a base (A₀, V₀), with a constant α that covers the base alone and h(a) = (V₀ + v a) g(A₀ + a), c can also be

    h(a) - α  if a h'(a) is no more than that,  else  a times the most that h' can be from a on
"""

from typing import Any

import numpy as np

from pnr.location.lots.bound.arithmetic import BLOCK, HUGE, ONE, TINY, TWO, ZERO, choose, raise_to, single
from pnr.location.lots.bound.blocks import scaled, scratch
from pnr.support.jit import inline, vector_kernel
from pnr.support.logit import logit_share

# Squaring this does not overflow.
_LARGEST_ODDS = np.float32(1e16)
# A lot whose a / D is above this counts as lying beyond D.
_NEARLY_ONE = np.float32(0.999999)
_LEAST_SHARE_BY_CAR = np.float32(0.02)

ROWS = scratch(
    "trips",
    "otherwise",
    "top",  # the most that a rider is worth
    "total",  # A and V at the weights
    "valued",
    "neutral",  # the v at which a little more a leaves the benefit the same
    "t",
    "alpha",
    "base_size",  # a / D and g of the corner that sets α
    "base_g",
    "small",  # Σ y a / D over the lots with a ≤ D, and its rate of change with t
    "curvature",
    "large",  # Σ y and Σ y g over the other lots
    "large_g",
)
LOT = scratch(
    "a",
    "v",
    "f",  # f(D) and 1 / D
    "inverse",
    "powers",
    "size",  # a / D, or 1 if a is larger
    "c",
    "share",  # ∂c / ∂v: the share of the row that c gives the lot
    "beside_c",  # the largest c beside any corner of the base, and its share and size
    "beside_share",
    "beside_size",
)


@inline
def _touching_share(intercept: Any, nest: Any) -> Any:
    """Solve λ f² + (1 - λ) f = intercept, for an intercept of at most 1."""
    rest = ONE - nest
    return min(TWO * intercept / max(rest + np.sqrt(rest * rest + single(4) * nest * intercept), TINY), ONE)


@vector_kernel
def set_lot(lot: Any, routes: Any, x: float, mu: float) -> None:
    """Take a lot's a and v from its routes."""
    for k in range(BLOCK):
        lot.a[k] = scaled(routes.a[k], single(x))
        lot.v[k] = max(routes.value[k] - single(mu), ZERO)


@vector_kernel
def alone(rows: Any, lot: Any, nest: float) -> None:
    """Fill in the c that needs no base. The tangent touches at the share f, and so at

    1 / D = ((1 - f) / (f · otherwise))^(1 / λ)
    """
    for k in range(BLOCK):
        f = _touching_share(min(rows.t[k] / (lot.v[k] + TINY), ONE), single(nest))
        lot.f[k] = f
        lot.inverse[k] = min((ONE - f) / (f * rows.otherwise[k] + TINY), _LARGEST_ODDS if nest == 0.5 else HUGE)
        lot.powers[k] = lot.a[k]
    raise_to(lot.inverse, 1 / nest)
    raise_to(lot.powers, nest)
    for k in range(BLOCK):
        size = min(lot.a[k] * min(lot.inverse[k], HUGE), ONE)
        own_share = logit_share(lot.powers[k], rows.otherwise[k])
        share = lot.f[k] * size if size < ONE else own_share
        lot.size[k] = size
        lot.share[k] = share
        lot.c[k] = max(lot.v[k] * share - rows.t[k] * size, ZERO)
        lot.beside_c[k] = -HUGE


@vector_kernel
def beside_corner(rows: Any, corner: Any, lot: Any, nest: float) -> None:
    """Raise `beside_c` to the lot's c beside one corner of the base."""
    for k in range(BLOCK):
        lot.powers[k] = corner.a[k] + lot.a[k]
    raise_to(lot.powers, nest)
    for k in range(BLOCK):
        f = logit_share(lot.powers[k], rows.otherwise[k])
        inverse = ONE / (corner.a[k] + lot.a[k] + TINY)
        split = lot.a[k] * inverse
        of_base = corner.valued[k] * inverse * f
        h = of_base + lot.v[k] * split * f
        # Of the riders that a little more a draws, this part comes from the other lots.
        diverted = ONE - single(nest) * (ONE - f)
        is_large = rows.alpha[k] <= of_base + h * split * diverted
        upgraded = max(lot.v[k] * f * corner.a[k] * inverse - of_base, ZERO)
        by_slope = split * (lot.v[k] * f * (ONE - diverted) + upgraded * diverted)
        added = h - rows.alpha[k]
        c = added if is_large else by_slope
        is_higher = c > lot.beside_c[k]
        lot.beside_share[k] = choose(is_higher, split * f, lot.beside_share[k])
        lot.beside_size[k] = choose(is_higher, max(single(is_large), lot.size[k]), lot.beside_size[k])
        lot.beside_c[k] = max(lot.beside_c[k], c)


@vector_kernel
def take_the_lower(lot: Any) -> None:
    """Keep the lower of c alone and c beside the base."""
    for k in range(BLOCK):
        is_lower = lot.beside_c[k] < lot.c[k]
        lot.share[k] = choose(is_lower, lot.beside_share[k], lot.share[k])
        lot.size[k] = choose(is_lower, lot.beside_size[k], lot.size[k])
        lot.c[k] = max(min(lot.c[k], lot.beside_c[k]), ZERO)


@vector_kernel
def add_up(rows: Any, lot: Any, weight: float) -> tuple[float, float]:
    """Return the lot's Σ trips c and its riders, and add its `weight` to the rows' sums."""
    coefficient = ZERO
    riders = ZERO
    for k in range(BLOCK):
        riding = rows.trips[k] * lot.share[k]
        coefficient += rows.trips[k] * lot.c[k]
        riders += riding if lot.c[k] > ZERO else ZERO
    if weight > 0:
        for k in range(BLOCK):
            y_large = single(weight) if lot.size[k] > _NEARLY_ONE else ZERO
            small = (single(weight) - y_large) * lot.size[k]
            rows.small[k] += small
            rows.curvature[k] += small / max(ONE - lot.f[k], _LEAST_SHARE_BY_CAR)
            rows.large[k] += y_large
            rows.large_g[k] += y_large * lot.share[k] / (lot.a[k] + TINY)
    return float(coefficient), float(riders)
