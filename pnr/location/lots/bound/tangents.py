"""One option's coefficient in a linear bound on a block of rows.

A row's benefit is V g(A), with V = Σ v a, A = Σ a and g(A) = f(A) / A. Split V and A into one part for each lot,
V = Σ p and A = Σ b. Then for any t,

    V g(A) - t = Σ (p f(A) - t b) / A  ≤  Σ c        c = max over the A that the lot can meet of  (p f(A) - t b) / A

p and b are linear in the lot's x. So c lies below a straight line in x, which is given by its values at both `ENDS`.
"""

from typing import Any

import numpy as np

from pnr.location.lots.arithmetic import BLOCK, HUGE, ONE, TINY, TWO, ZERO, choose, raise_to, scratch, single
from pnr.location.lots.bound.blocks import SLACK
from pnr.support.jit import inline, vector_kernel
from pnr.support.logit import logit_share

LOWER, UPPER = range(2)
ENDS = 2
# Squaring this does not overflow.
_LARGEST_ODDS = np.float32(1e16)
# Guards against dividing by 0.
_LEAST_VALUE = np.float32(1e-37)
_LEAST_SHARE_BY_CAR = np.float32(0.02)
_LEAST_ROUNDING = np.float32(1e-9)
_SHORTEST_RISE = np.float32(1e-6)
# Two lines are compared at a point that gives each end at least this weight.
_LEAST_WEIGHT = 0.2

# A value of A, with f(A).
POINT = scratch("total", "f")
# One service. At x, it has  p = v a x + `p`  and  b = a x + `b`,  and the other lots add `rest` to `most_rest` to A.
LOT = scratch("a", "value", "p", "b", "rest", "most_rest", "pool_share")
TERM = scratch(
    "p",
    "tb",  # t b
    "peak",  # the A at which the term stops rising, and f there
    "peak_f",
    "at_least",  # the term at the least A
    "c",
    "g",  # g(A) and 1 / A where the term is c
    "inverse",
    "curvature",  # how fast 1 / A falls with ln t, as a part of it: 0 at either end of A's range
    "line",  # c, raised to cover the x between the ends
)


@vector_kernel
def set_shares(rows: Any, point: Any, nest: float) -> None:
    """Fill in a point's f, and leave its A^λ in the rows' `powers`."""
    for k in range(BLOCK):
        rows.powers[k] = point.total[k]
    raise_to(rows.powers, nest)
    for k in range(BLOCK):
        point.f[k] = logit_share(rows.powers[k], rows.otherwise[k])


@inline
def _touching_share(intercept: Any, nest: Any) -> Any:
    """Solve λ f² + (1 - λ) f = intercept, for an intercept from 0 to 1."""
    rest = ONE - nest
    return min(TWO * intercept / max(rest + np.sqrt(rest * rest + single(4) * nest * intercept), TINY), ONE)


@inline
def _nearest_to_peak(term: Any, least: Any, most: Any, k: int) -> tuple[Any, Any]:
    """Return the A of a range that is nearest to a term's peak, with its f."""
    f = term.peak_f[k]
    inside = min(max(term.peak[k], least.total[k]), most.total[k])
    is_beyond = f >= most.f[k]
    is_short = f <= least.f[k]
    total = choose(is_beyond, most.total[k], choose(is_short, least.total[k], inside))
    return total, min(max(f, least.f[k]), most.f[k])


@vector_kernel
def set_peak(rows: Any, term: Any, nest: float) -> None:
    """Find where the tangent of f has the intercept t b / p. If p > 0, the term rises up to there and then falls."""
    for k in range(BLOCK):
        p = max(term.p[k], _LEAST_VALUE)
        f = _touching_share(min(max(term.tb[k], ZERO), p) / p, single(nest))
        f = choose(term.p[k] > ZERO, f, ONE)
        term.peak_f[k] = f
        term.peak[k] = min(f * rows.otherwise[k] / max(ONE - f, _LEAST_ROUNDING), _LARGEST_ODDS)
    raise_to(term.peak, 1 / nest)


@vector_kernel
def maximise(rows: Any, term: Any, least: Any, most: Any, nest: float) -> None:
    """Set c to the maximum of (p f(A) - t b) / A from the `least` to the `most` A: at its peak, or at an end."""
    set_peak(rows, term, nest)
    for k in range(BLOCK):
        total, f = _nearest_to_peak(term, least, most, k)
        inverse = ONE / total
        least_inverse = ONE / least.total[k]
        at_peak = (term.p[k] * f - term.tb[k]) * inverse
        at_least = (term.p[k] * least.f[k] - term.tb[k]) * least_inverse
        is_least = at_least > at_peak
        term.at_least[k] = at_least
        term.c[k] = max(at_least, at_peak)
        term.line[k] = term.c[k]
        term.inverse[k] = choose(is_least, least_inverse, inverse)
        term.g[k] = choose(is_least, least.f[k], f) * term.inverse[k]
        term.curvature[k] = single(f == term.peak_f[k]) / max(ONE - f, _LEAST_SHARE_BY_CAR)


@vector_kernel
def set_term(rows: Any, lot: Any, term: Any, x: float, dual: float) -> None:
    """Set a lot's p and t b at one x, when its riders count at their value less a `dual`."""
    for k in range(BLOCK):
        a = lot.a[k] * single(x)
        term.p[k] = (lot.value[k] - single(dual)) * a + lot.p[k]
        term.tb[k] = rows.t[k] * (a + lot.b[k])


@inline
def _concave_gap(rows: Any, lot: Any, touch: Any, end: Any, dual: Any, nest: Any, k: int) -> Any:
    """At the least A, a term is  v f(A) + m g(A) + n / A - t  with constant m and n.

    f is concave, and g and 1 / A are convex. Return how far the concave parts are below their tangents at an `end`.
    """
    v = lot.value[k] - dual
    m = lot.p[k] - v * lot.rest[k]
    n = rows.t[k] * (lot.rest[k] - lot.b[k])
    inverse = ONE / touch.total[k]
    end_inverse = ONE / end.total[k]
    step = end.total[k] * inverse - ONE
    elasticity = nest * (ONE - touch.f[k])
    of_f = touch.f[k] * (ONE + elasticity * step) - end.f[k]
    of_g = end.f[k] * end_inverse - touch.f[k] * inverse * (ONE - (ONE - elasticity) * step)
    of_inverse = end_inverse - inverse * (ONE - step)
    return max(v, ZERO) * of_f + max(-m, ZERO) * of_g + max(-n, ZERO) * of_inverse


@vector_kernel
def fit_line(rows: Any, lot: Any, terms: Any, least: Any, most: Any, touch: Any, item: Any, nest: float) -> None:
    """Raise the `line` at the ends so that it covers c at every x between them.

    c would be convex in x, but that the least A rises with x. So either let the upper end have the lower end's least A,
    or cover the term at the least A by tangents. Take the line that is lower near the option's likely x.
    """
    low = terms[LOWER]
    high = terms[UPPER]
    low_least = least[LOWER]
    high_least = least[UPPER]
    lower = single(item.x[LOWER])
    dual = single(item.dual)
    weight = single(min(max(item.along, _LEAST_WEIGHT), 1 - _LEAST_WEIGHT))
    for k in range(BLOCK):
        total, f = _nearest_to_peak(high, low_least, most, k)
        at_peak = (high.p[k] * f - high.tb[k]) / total
        at_least = (high.p[k] * low_least.f[k] - high.tb[k]) / low_least.total[k]
        high.line[k] = min(max(at_peak, at_least, high.c[k]), HUGE)
    for k in range(BLOCK):
        high_line = max(high.c[k], high.at_least[k] + _concave_gap(rows, lot, touch, high_least, dual, single(nest), k))
        # The least A starts to rise only where it passes the threshold, so the line is drawn back from there.
        start = low_least.total[k]
        short = start - (lot.rest[k] + lot.a[k] * lower)
        at_start = low.at_least[k] + short / start * ((lot.value[k] - dual) * low_least.f[k] - rows.t[k])
        at_start += _concave_gap(rows, lot, touch, low_least, dual, single(nest), k)
        back = short / max(high_least.total[k] - start, _SHORTEST_RISE * start)
        low_line = min(max(low.c[k], at_start + (at_start - high_line) * back), HUGE)
        by_tangents = (ONE - weight) * (low_line - low.c[k]) < weight * (high.line[k] - high_line)
        low.line[k] = choose(by_tangents, low_line, low.c[k])
        high.line[k] = choose(by_tangents, high_line, high.line[k])


@vector_kernel
def add_up(rows: Any, lot: Any, term: Any, pool: Any, x: float, weight: float) -> tuple[float, float]:
    """Return Σ trips of an end's line and of its riders, and add its `weight` to the rows' sums.

    The cut's constant has the lot's share of the pool already. Each row is raised by more than its rounding.
    """
    coefficient = ZERO
    riders = ZERO
    for k in range(BLOCK):
        share = lot.a[k] * single(x) * term.g[k]
        size = abs(term.c[k]) + abs(term.tb[k]) * term.inverse[k] + share * abs(lot.value[k])
        coefficient += rows.trips[k] * (term.line[k] - lot.pool_share[k] * pool.c[k] + single(SLACK) * size)
        riders += rows.trips[k] * share
    if weight > 0:
        for k in range(BLOCK):
            own = single(weight) * (lot.a[k] * single(x) + lot.b[k]) * term.inverse[k]
            of_pool = single(weight) * lot.pool_share[k] * rows.pool[k] * pool.inverse[k]
            rows.shared[k] += own - of_pool
            rows.curvature[k] += own * term.curvature[k] - of_pool * pool.curvature[k]
    return float(coefficient), float(riders)


@vector_kernel
def take_higher_end(terms: Any) -> None:
    """Let each row take the end that it prefers, as it may where a service's routes are not yet known."""
    low = terms[LOWER]
    high = terms[UPPER]
    for k in range(BLOCK):
        high.line[k] = max(high.line[k], low.line[k])
        low.line[k] = high.line[k]
