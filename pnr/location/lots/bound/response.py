"""Each option's riders at some x, when every other lot has its least x. They give lower bounds on x."""

from typing import Any

import numpy as np

from pnr.location.lots.arithmetic import BLOCK, ONE, ZERO, raise_to, scratch, single
from pnr.location.lots.bound.blocks import LEAST_A, ROUTES, SLACK, Blocks, Services, clear, gather, scaled
from pnr.support.arrays import Floats, Singles
from pnr.support.jit import inline, vector_kernel
from pnr.support.logit import logit_share

# `least` is the sum of every lot's least a, and `rest` that of the other lots.
_ROWS = scratch("least", "rest", "powers")


@inline
def _respond(rows: Any, trips: Singles, otherwise: Singles, a: Singles, x: Any, nest: float) -> tuple[Any, Any]:
    """Return  Σ trips f split  and its slope in ln x,  Σ trips f split (1 - split + split λ (1 - f))."""
    for k in range(BLOCK):
        rows.powers[k] = rows.rest[k] + scaled(a[k], x)
    raise_to(rows.powers, nest)
    riders = ZERO
    slope = ZERO
    for k in range(BLOCK):
        own = scaled(a[k], x)
        inverse = ONE / max(rows.rest[k] + own, LEAST_A)
        split = own * inverse
        riding = trips[k] * logit_share(rows.powers[k], otherwise[k]) * split
        riders += riding
        slope += riding * (rows.rest[k] * inverse + split * single(nest) * logit_share(otherwise[k], rows.powers[k]))
    return riders, slope


@vector_kernel
def most_riders(blocks: Blocks, onward: Floats, services: Services, lower: Floats, x: Floats) -> tuple[Floats, Floats]:
    """Return the riders of each option whose `x` is above 0, and their slope in ln x. `lower` is by service."""
    row_space = np.empty(1, _ROWS)
    route_space = np.empty(1, ROUTES)
    a = np.empty((len(lower), BLOCK), np.float32)
    is_wanted = np.array([x[services.start[j] : services.start[j + 1]].max() > 0 for j in range(len(lower))])
    riders = np.zeros(len(x))
    slopes = np.zeros(len(x))
    for block in range(len(blocks.trips)):
        rows = row_space[0]
        routes = route_space[0]
        clear(row_space)
        clear(route_space)
        in_reach = blocks.reach[block]
        trips = blocks.trips[block]
        otherwise = blocks.otherwise[block]
        for j, pickup in enumerate(services.pickup):
            if in_reach[pickup] and (is_wanted[j] or lower[j] > 0):
                gather(blocks, block, onward, pickup, services.service[j], routes)
                for k in range(BLOCK):
                    a[j, k] = routes.a[k]
                    rows.least[k] += single(lower[j]) * routes.a[k] if routes.a[k] > LEAST_A else ZERO
        for j, pickup in enumerate(services.pickup):
            if not (in_reach[pickup] and is_wanted[j]):
                continue
            for k in range(BLOCK):
                rows.rest[k] = max(rows.least[k] * single(1 - SLACK / 10) - single(lower[j]) * a[j, k], ZERO)
            for i in range(services.start[j], services.start[j + 1]):
                if x[i] > 0:
                    carried, slope = _respond(rows, trips, otherwise, a[j], single(x[i]), blocks.nest)
                    riders[i] += carried
                    slopes[i] += slope
    return riders * (1 + SLACK), slopes * (1 + SLACK)
