"""Upper bounds on each lot's x, from its capacity and from how much competition the budgets can pay for.

    riders = x · Σ trips a g(A) ≤ capacity,  so  x ≤ capacity · H  with  H = 1 / Σ trips a g(A)

1 / g is concave, and so is a harmonic sum of such terms. So H lies below each of its tangent planes in the lots' x.
The most that a plane can be within a budget is a knapsack problem, which its Lagrangian dual bounds.
"""

from typing import Any, NamedTuple

import numpy as np

from pnr.location.lots.arithmetic import BLOCK, ONE, TINY, ZERO, raise_to, scratch, single
from pnr.location.lots.bound.blocks import LEAST_A, ROUTES, Blocks, clear, gather, scaled
from pnr.support.arrays import Floats, Ints, Singles
from pnr.support.jit import inline, kernel, vector_kernel
from pnr.support.logit import logit_share

# `total` is A with every service at its likely x, `with_own` is A where one plane touches, and `slope` is w d / A.
_ROWS = scratch("total", "with_own", "powers", "slope")
# More than the rounding of a plane's sums in single precision.
_MARGIN = 1e-4
# The knapsack's price is sought by bisection of its logarithm, down to this part of the highest that can matter.
_LOWEST_PRICE = 1e-3
_BISECTIONS = 8
# A service with fewer riders than this where its plane touches gets no upper bound.
_FEWEST_RIDERS = 1e-9


class Competitors(NamedTuple):
    """The services of a node, in the order of their pickups, and the `first` and the `end` of each one's pickup.

    A service's plane touches where its own x is `own`, and other pickups' services have their `likely` x.
    """

    pickup: Ints
    service: Ints
    first: Ints
    end: Ints
    own: Floats
    likely: Floats


class Planes(NamedTuple):
    """For the services at some `places`:  H ≤ `constant` + `slopes` · x,  with x by service."""

    places: Ints
    constant: Floats
    slopes: Floats


class Knapsack(NamedTuple):
    """The active options of service k lie from `start[k]` to `start[k + 1]`. Their `cost` sums to at most `budget`."""

    start: Ints
    cost: Floats
    budget: float


@inline
def _sum_with_own(rows: Any, a: Singles, likely: Floats, first: int, end: int, service: int, own: Any) -> None:
    """Set A with one `service` at its `own` x, in place of its pickup's services from `first` to `end`."""
    for k in range(BLOCK):
        rows.with_own[k] = rows.total[k]
    for j in range(first, end):
        for k in range(BLOCK):
            rows.with_own[k] -= single(likely[j]) * a[j, k]
    for k in range(BLOCK):
        rows.with_own[k] = max(rows.with_own[k], ZERO) + scaled(a[service, k], own)
        rows.powers[k] = rows.with_own[k]


@inline
def _weigh_rows(rows: Any, trips: Singles, otherwise: Singles, a: Singles, own: Any, nest: float) -> tuple[Any, Any]:
    """Set each row's `slope` for a service with these a, and return Σ w and Σ w (1 - d)."""
    raise_to(rows.powers, nest)
    carried = ZERO
    kept = ZERO
    for k in range(BLOCK):
        by_car = logit_share(otherwise[k], rows.powers[k])
        f = logit_share(rows.powers[k], otherwise[k])
        inverse = ONE / max(rows.with_own[k], TINY)
        # An a that was raised against underflow would overstate the riders.
        split = a[k] * own * inverse if a[k] > LEAST_A else ZERO
        w = trips[k] * f * split
        carried += w
        kept += w * single(nest) * by_car
        rows.slope[k] = w * (single(1 - nest) + single(nest) * f) * inverse
    return carried, kept


@inline
def _scale_planes(planes: Planes, riders: Floats, own: Floats) -> None:
    """Multiply each plane's sums by own / W²."""
    for plane, i in enumerate(planes.places):
        scale = (1 + _MARGIN) * own[i] / max(riders[plane], _FEWEST_RIDERS) ** 2
        planes.constant[plane] = scale * planes.constant[plane] if riders[plane] > _FEWEST_RIDERS else np.inf
        for j in range(len(own)):
            planes.slopes[plane, j] *= scale


@vector_kernel
def tangent_planes(blocks: Blocks, onward: Floats, services: Competitors, places: Ints) -> Planes:
    """With w a row's riders at the lot, W their sum and d = 1 - λ (1 - f), all where the plane touches:

    constant = own · Σ w (1 - d) / W²        slope_j = own · Σ w d a_j / A / W²
    """
    row_space = np.empty(1, _ROWS)
    route_space = np.empty(1, ROUTES)
    a = np.empty((len(services.pickup), BLOCK), np.float32)
    riders = np.zeros(len(places))
    planes = Planes(places, np.zeros(len(places)), np.zeros((len(places), len(services.pickup))))
    for block in range(len(blocks.trips)):
        rows = row_space[0]
        routes = route_space[0]
        clear(row_space)
        clear(route_space)
        in_reach = blocks.reach[block]
        for j, pickup in enumerate(services.pickup):
            if in_reach[pickup]:
                gather(blocks, block, onward, pickup, services.service[j], routes)
                for k in range(BLOCK):
                    a[j, k] = routes.a[k]
                    rows.total[k] += single(services.likely[j]) * routes.a[k]
        for plane, i in enumerate(places):
            if not in_reach[services.pickup[i]]:
                continue
            own = single(services.own[i])
            _sum_with_own(rows, a, services.likely, services.first[i], services.end[i], i, own)
            carried, kept = _weigh_rows(rows, blocks.trips[block], blocks.otherwise[block], a[i], own, blocks.nest)
            riders[plane] += carried
            planes.constant[plane] += kept
            for j, pickup in enumerate(services.pickup):
                if in_reach[pickup]:
                    slope = ZERO
                    for k in range(BLOCK):
                        slope += rows.slope[k] * a[j, k]
                    planes.slopes[plane, j] += slope
    _scale_planes(planes, riders, services.own)
    return planes


@kernel
def _best_at(
    services: Competitors, knapsack: Knapsack, slopes: Floats, upper: Floats, own: int, price: float
) -> tuple[float, float]:
    """Let each pickup but that of service `own` take its best option at a price. Return their gain and their cost."""
    gain = 0.0
    spent = 0.0
    for first in range(len(slopes)):
        if services.first[first] != first or first == services.first[own]:
            continue
        best = 0.0
        cost = 0.0
        for j in range(first, services.end[first]):
            for option in range(knapsack.start[j], knapsack.start[j + 1]):
                net = slopes[j] * upper[option] - price * knapsack.cost[option]
                if net > best:
                    best = net
                    cost = knapsack.cost[option]
        gain += best
        spent += cost
    return gain, spent


@kernel
def tighten_upper_bounds(
    services: Competitors, planes: Planes, knapsack: Knapsack, capacity: Floats, upper: Floats
) -> None:
    """Tighten the `upper` bound of each active option whose service has a plane. At any price of the budget,

    Σ slope x over the other pickups ≤ price · (budget - own cost) + Σ their best (slope · upper - price · cost)
    """
    for plane, i in enumerate(planes.places):
        slopes = planes.slopes[plane]
        high = 0.0
        for j in range(len(slopes)):
            for option in range(knapsack.start[j], knapsack.start[j + 1]):
                if knapsack.cost[option] > 0:
                    high = max(high, slopes[j] * upper[option] / knapsack.cost[option])
        low = _LOWEST_PRICE * high
        price = 0.0
        for _ in range(_BISECTIONS + 1):
            gain, spent = _best_at(services, knapsack, slopes, upper, i, price)
            for option in range(knapsack.start[i], knapsack.start[i + 1]):
                # x ≤ capacity · (of_others + own slope · x)
                of_others = planes.constant[plane] + gain + price * max(knapsack.budget - knapsack.cost[option], 0.0)
                remainder = 1 - capacity[option] * slopes[i]
                if remainder > 0 and capacity[option] * of_others < remainder * upper[option]:
                    upper[option] = capacity[option] * of_others / remainder
            own_cost = knapsack.cost[knapsack.start[i]]
            if spent + own_cost > knapsack.budget:
                low = max(low, price)
            elif price == 0:
                break
            else:
                high = price
            price = np.sqrt(low * high)
