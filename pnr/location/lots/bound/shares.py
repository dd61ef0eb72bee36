"""One pass over a scenario for a linear bound on what its riders are worth, given each lot's μ.

Any t gives a valid bound. It is kept as a ratio to a first estimate, and each pass moves the ratio toward the best.
"""

from typing import Any

import numpy as np

from pnr.location.lots.bound import tangents
from pnr.location.lots.bound.arithmetic import BLOCK, LEAST_CURVATURE, ONE, TINY, ZERO, newton_ratio, raise_to, single
from pnr.location.lots.bound.base import CORNER, CORNERS, USUAL, add_to_corners, add_to_usual, base_riders, raise_alpha
from pnr.location.lots.bound.blocks import ROUTES, Blocks, Items, Swept, clear, gather
from pnr.location.lots.bound.tangents import LOT, ROWS
from pnr.support.arrays import Flags, Floats, Singles
from pnr.support.jit import inline, vector_kernel
from pnr.support.logit import logit_share

_LEAST_RATIO = np.float32(0.003)
_BASE_CURVATURE = np.float32(1.3)


@vector_kernel
def _accumulate(rows: Any, routes: Any, x: float, mu: float) -> None:
    """Add a lot to each row's A = Σ x a and V = Σ x a (value - μ)."""
    for k in range(BLOCK):
        rows.total[k] += single(x) * routes.a[k]
        rows.valued[k] += single(x) * routes.a[k] * max(routes.value[k] - single(mu), ZERO)


@vector_kernel
def _set_intercepts(rows: Any, lot: Any, ratio: Singles, nest: float) -> None:
    """Set t to `ratio` times the intercept at the weighted sums, which is best if all lots are small and alike."""
    for k in range(BLOCK):
        lot.powers[k] = rows.total[k]
    raise_to(lot.powers, nest)
    for k in range(BLOCK):
        f = logit_share(lot.powers[k], rows.otherwise[k])
        mean = min(rows.valued[k] / (rows.total[k] + TINY), rows.top[k])
        rows.neutral[k] = mean * (ONE - single(nest) * (ONE - f))
        rows.t[k] = ratio[k] * f * rows.neutral[k]
        rows.alpha[k] = rows.t[k]


@vector_kernel
def _finish(rows: Any, ratio: Singles, nest: float) -> float:
    """Take a Newton step in ln t toward the lowest bound at the weights. Return Σ trips α."""
    constant = ZERO
    for k in range(BLOCK):
        constant += rows.trips[k] * rows.alpha[k]
        free = ONE - rows.base_size[k]
        not_large = ONE - rows.large[k]
        slope = (free * not_large if free > ZERO else free) - rows.small[k]
        curvature = rows.curvature[k] + _BASE_CURVATURE * rows.base_size[k] * max(not_large, ZERO)
        ratio[k] = newton_ratio(ratio[k], -single(nest) * slope / max(curvature, LEAST_CURVATURE), _LEAST_RATIO)
    return float(constant)


@inline
def _are_alike(items: Items, one: int, other: int) -> bool:
    """Say whether two items of a service have the same coefficient, as have two sizes that neither fills."""
    return bool(items.upper[one] == items.upper[other] and items.dual[one] == items.dual[other])


@inline
def _load_rows(blocks: Blocks, block: int, rows: Any) -> None:
    for k in range(BLOCK):
        rows.trips[k] = blocks.trips[block, k]
        rows.otherwise[k] = blocks.otherwise[block, k]
        rows.top[k] = blocks.value[block, k]


@inline
def _find_corners(
    rows: Any, usual: Any, corners: Any, base: Items, base_routes: Any, in_reach: Flags, legs_differ: bool
) -> int:
    """Fill in the corners of the base's range, and return how many of them count: none if no lot is in reach."""
    # The corners differ only if some range is worth less than the top.
    count = 0
    for m, pickup in enumerate(base.pickup):
        if in_reach[pickup]:
            count = max(count, 1)
            if base.lower[m] < base.upper[m] and (base.dual[m] > 0 or legs_differ):
                count = CORNERS
                add_to_usual(rows, usual, base_routes[m], base.upper[m] - base.lower[m], base.dual[m])
    for m, pickup in enumerate(base.pickup):
        if in_reach[pickup]:
            add_to_corners(rows, usual, corners, base_routes[m], base.lower[m], base.upper[m], base.dual[m])
    return count


@inline
def _set_lowest_c(rows: Any, corners: Any, corner_count: int, lot: Any, nest: float) -> None:
    """Give the lot the lower of its c alone and its highest c beside any corner of the base."""
    tangents.alone(rows, lot, nest)
    for corner in range(corner_count):
        tangents.beside_corner(rows, corners[corner], lot, nest)
    if corner_count:
        tangents.take_the_lower(lot)


@vector_kernel
def sweep_shares(blocks: Blocks, onward: Floats, base: Items, items: Items, ratios: Singles, is_whole: bool) -> Swept:
    """Return the bound  Σ trips V g(A) ≤ Σ trips α + Σ_items y Σ trips c,  with the α and c of `tangents`.

    Unless the pass `is_whole`, it leaves out the items of weight 0 and makes no cut.
    """
    nest = blocks.nest
    row_space = np.empty(1, ROWS)
    usual_space = np.empty(1, USUAL)
    lot_space = np.zeros(1, LOT)
    corners = np.empty(CORNERS, CORNER)
    # One for each lot of the base, and the last for the item in hand.
    route_space = np.empty(len(base.pickup) + 1, ROUTES)
    coefficients = np.zeros(len(items.pickup))
    riders = np.zeros(len(items.pickup))
    riders_of_base = np.zeros(len(base.pickup))
    constant = 0.0
    for block in range(len(blocks.trips)):
        # A record does not keep its array alive, so it is taken afresh while the array is still in use.
        rows = row_space[0]
        usual = usual_space[0]
        lot = lot_space[0]
        routes = route_space[-1]
        clear(row_space)
        clear(usual_space)
        clear(corners)
        _load_rows(blocks, block, rows)
        in_reach = blocks.reach[block]

        # t, from A and V at the weights. The routes of the service `gathered` last serve all of its items.
        for m, pickup in enumerate(base.pickup):
            if in_reach[pickup]:
                gather(blocks, block, onward, pickup, base.service[m], route_space[m])
                _accumulate(rows, route_space[m], base.weight[m], base.dual[m])
        gathered = -1
        for i, pickup in enumerate(items.pickup):
            if in_reach[pickup] and items.weight[i] * items.upper[i] > 0:
                if items.service[i] != gathered:
                    gathered = items.service[i]
                    gather(blocks, block, onward, pickup, gathered, routes)
                _accumulate(rows, routes, items.weight[i] * items.upper[i], items.dual[i])
        _set_intercepts(rows, lot, ratios[block], nest)

        # α, which covers the base alone.
        corner_count = _find_corners(rows, usual, corners, base, route_space, in_reach, blocks.legs_differ)
        for corner in range(corner_count):
            raise_alpha(rows, corners[corner], lot, nest)

        # Each item's c. `lot` still holds that of the item `in_hand`.
        in_hand = -1
        for i, pickup in enumerate(items.pickup):
            if not (in_reach[pickup] and items.upper[i] > 0 and (is_whole or items.weight[i] > 0)):
                continue
            if items.service[i] != gathered:
                gathered = items.service[i]
                gather(blocks, block, onward, pickup, gathered, routes)
                in_hand = -1
            if in_hand < 0 or not _are_alike(items, i, in_hand):
                in_hand = i
                tangents.set_lot(lot, routes, items.upper[i], items.dual[i])
                _set_lowest_c(rows, corners, corner_count, lot, nest)
            coefficient, carried = tangents.add_up(rows, lot, items.weight[i])
            coefficients[i] += coefficient
            riders[i] += carried

        for m, pickup in enumerate(base.pickup):
            if in_reach[pickup]:
                riders_of_base[m] += base_riders(rows, route_space[m], base.lower[m], base.upper[m], base.dual[m])
        constant += _finish(rows, ratios[block], nest)
    return Swept(constant, coefficients, riders, riders_of_base)
