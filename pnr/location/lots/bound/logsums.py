"""A linear bound on the rest of the travellers' gain, R(A) = ln(1 + A^λ) - κ f(A), in a block of rows.

R is concave and rises with A. Let its tangent at the likely A be α at the least A. A lot that adds b to the least A has

    c = R' b  up to the likely A,  and then  R(least A + b) - α
"""

from typing import Any

from pnr.location.lots.arithmetic import BLOCK, ONE, ZERO, choose, log1p, single
from pnr.location.lots.bound.blocks import SLACK
from pnr.support.jit import inline, vector_kernel


@inline
def _remainder(rows: Any, point: Any, nest: Any, kappa: Any, k: int) -> tuple[Any, Any]:
    """Return R, and R' = λ g (1 - κ (1 - f)), at the point whose `powers` were set last."""
    f = point.f[k]
    value = log1p(rows.powers[k] / rows.otherwise[k]) - kappa * f
    return value, nest * f / point.total[k] * (ONE - kappa + kappa * f)


@vector_kernel
def set_tangent(rows: Any, likely: Any, least: Any, nest: float, kappa: float) -> float:
    """Set the tangent at the `likely` point, and return Σ trips α."""
    constant = ZERO
    for k in range(BLOCK):
        value, slope = _remainder(rows, likely, single(nest), single(kappa), k)
        rows.remainder[k] = value - slope * (likely.total[k] - least.total[k])
        rows.remainder_slope[k] = slope
        constant += rows.trips[k] * (rows.remainder[k] + single(SLACK) * (value + likely.f[k]))
    return float(constant)


@vector_kernel
def add_up(rows: Any, lot: Any, point: Any, added: float, nest: float, kappa: float) -> tuple[float, float]:
    """Return Σ trips c and its slope in x, at the `point` where a lot's x is `added` above its least."""
    coefficient = ZERO
    slope = ZERO
    for k in range(BLOCK):
        value, rise = _remainder(rows, point, single(nest), single(kappa), k)
        is_large = point.total[k] > rows.total[k]
        by_slope = rows.remainder_slope[k] * lot.a[k]
        coefficient += rows.trips[k] * choose(is_large, value - rows.remainder[k], by_slope * single(added))
        slope += rows.trips[k] * choose(is_large, rise * lot.a[k], by_slope)
    return float(coefficient), float(slope)
