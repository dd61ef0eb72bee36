"""One pass over a scenario for a linear bound on its benefit, given each option's μ."""

from typing import Any

import numpy as np

from pnr.location.lots.arithmetic import BLOCK, single
from pnr.location.lots.bound import logsums, tangents
from pnr.location.lots.bound import rows as shared
from pnr.location.lots.bound.blocks import ROUTES, SLACK, Blocks, Items, Services, Swept, clear, gather
from pnr.location.lots.bound.rows import ROWS, STORED
from pnr.location.lots.bound.tangents import ENDS, LOT, LOWER, POINT, TERM, UPPER
from pnr.support.arrays import Floats, Singles
from pnr.support.jit import inline, vector_kernel

# A block's points. The least A at each end of an option's range come first, and then its most and its likely A.
_MOST, _LIKELY, _ROW_LEAST, _ROW_MOST = range(ENDS, ENDS + 4)
# A block's terms: those at the ends of an option's range, and the pool's.
_POOL = ENDS


@inline
def _set_point(rows: Any, lot: Any, point: Any, rest: Singles, x: float, nest: float) -> None:
    """Set a point to A with a lot at some x beside the `rest`, or to the threshold."""
    for k in range(BLOCK):
        point.total[k] = max(rest[k] + lot.a[k] * single(x), rows.threshold[k])
    tangents.set_shares(rows, point, nest)


@inline
def _set_rows(blocks: Blocks, rows: Any, points: Any, pool: Any, ratio: Singles) -> float:
    """Set t and the pool, once all services have been added. Return the constant of the bound on w R."""
    least = points[_ROW_LEAST]
    most = points[_ROW_MOST]
    likely = points[_LIKELY]
    threshold = points[LOWER]
    for k in range(BLOCK):
        most.total[k] *= single(1 + SLACK)
        likely.total[k] = max(rows.total[k], least.total[k])
    for point in (_ROW_LEAST, _ROW_MOST, _LIKELY):
        tangents.set_shares(rows, points[point], blocks.nest)
    shared.set_intercepts(rows, likely, least, most, ratio, blocks.nest)
    constant = logsums.set_tangent(rows, likely, least, blocks.nest, blocks.kappa) if blocks.logsum else 0.0
    shared.set_threshold(rows, pool, least, most, blocks.nest)
    shared.set_pool(rows, pool, least)
    for k in range(BLOCK):
        threshold.total[k] = rows.threshold[k]
    tangents.set_shares(rows, threshold, blocks.nest)
    tangents.maximise(rows, pool, threshold, most, blocks.nest)
    return blocks.logsum * constant


@inline
def _bound_closed(rows: Any, lot: Any, points: Any, terms: Any, summary: Any, nest: float) -> float:
    """Return Σ trips c of a service that is not run, although it has traded value. Its pickup may run another."""
    rest = lot.most_rest if summary.is_only else points[_ROW_MOST].total
    _set_point(rows, lot, points[_MOST], rest, 0.0, nest)
    _set_point(rows, lot, points[LOWER], lot.rest, 0.0, nest)
    tangents.set_term(rows, lot, terms[LOWER], 0.0, 0.0)
    tangents.maximise(rows, terms[LOWER], points[LOWER], points[_MOST], nest)
    return tangents.add_up(rows, lot, terms[LOWER], terms[_POOL], 0.0, 1.0 - summary.opened)[0]


@inline
def _bound_option(blocks: Blocks, rows: Any, lot: Any, points: Any, terms: Any, item: Any) -> None:
    """Set an option's line at the upper end of its range and, if that is not a single point, at the lower."""
    nest = blocks.nest
    most = points[_MOST]
    likely = points[_LIKELY]
    _set_point(rows, lot, most, lot.most_rest, item.x[UPPER], nest)
    for end in range(item.first_end, ENDS):
        _set_point(rows, lot, points[end], lot.rest, item.x[end], nest)
        tangents.set_term(rows, lot, terms[end], item.x[end], item.dual)
        tangents.maximise(rows, terms[end], points[end], most, nest)
    if blocks.logsum or item.along < 1:
        x = single(item.likely)
        for k in range(BLOCK):
            likely.total[k] = lot.rest[k] + lot.a[k] * x
        tangents.set_shares(rows, likely, nest)
    if item.first_end == LOWER:
        tangents.fit_line(rows, lot, terms, points, most, points[_LIKELY if item.along < 1 else UPPER], item, nest)


@inline
def _read_off_twins(items: Items, ends: Floats) -> None:
    """Fill in the `ends` that a pass has left out, from the straight line through those of the option's twin."""
    for i in range(len(items)):
        twin = items[i].twin
        lower, upper = items[twin].x
        along = (items[i].x[LOWER] - lower) / (upper - lower) if lower < upper else 1.0
        ends[i, UPPER] = ends[twin, UPPER]
        ends[i, LOWER] = (1 - along) * ends[twin, LOWER] + along * ends[twin, UPPER]


@vector_kernel
def sweep(
    blocks: Blocks, onward: Floats, services: Services, summaries: Any, items: Items, ratios: Singles, is_whole: bool
) -> Swept:
    """Return a bound on  Σ trips (V g(A) + w R(A))  that is linear in the options' y.

    Unless the pass `is_whole`, it leaves out the options of weight 0 and makes no cut.
    """
    row_space = np.empty(1, ROWS)
    route_space = np.empty(1, ROUTES)
    lot_space = np.empty(1, LOT)
    stored = np.zeros(len(summaries), STORED)
    points = np.empty(_ROW_MOST + 1, POINT)
    terms = np.zeros(_POOL + 1, TERM)
    coefficients = np.zeros((len(items), ENDS))
    riders = np.zeros((len(items), ENDS))
    constant = 0.0
    for block in range(len(blocks.trips)):
        # A record does not keep its array alive, so it is taken afresh while the array is still in use.
        rows = row_space[0]
        routes = route_space[0]
        lot = lot_space[0]
        least = points[_ROW_LEAST]
        most = points[_ROW_MOST]
        in_reach = blocks.reach[block]
        clear(row_space)
        shared.start(blocks, block, rows, least, most)
        for j, pickup in enumerate(services.pickup):
            if in_reach[pickup]:
                gather(blocks, block, onward, pickup, services.service[j], routes)
                shared.add_service(rows, routes, stored[j], stored[services.first[j]], least, most, summaries[j])
        constant += _set_rows(blocks, rows, points, terms[_POOL], ratios[block])

        for j, pickup in enumerate(services.pickup):
            summary = summaries[j]
            if not (in_reach[pickup] and (is_whole or summary.likely > 0)):
                continue
            shared.set_lot(rows, stored[j], stored[services.first[j]], most, lot, summary)
            may_close = summary.centre > 0 and summary.lower == 0
            closed = _bound_closed(rows, lot, points, terms, summary, blocks.nest) if may_close else 0.0
            constant += closed
            for i in range(services.start[j], services.start[j + 1]):
                item = items[i]
                if item.x[UPPER] == 0 or item.twin != i or not (is_whole or item.weight > 0):
                    continue
                _bound_option(blocks, rows, lot, points, terms, item)
                if not services.is_known[j]:
                    tangents.take_higher_end(terms)
                of_logsum = 0.0
                slope = 0.0
                if blocks.logsum:
                    added = item.likely - summary.lower
                    of_logsum, slope = logsums.add_up(rows, lot, points[_LIKELY], added, blocks.nest, blocks.kappa)
                for end in range(item.first_end, ENDS):
                    weight = item.weight * (item.along if end == UPPER else 1 - item.along)
                    coefficient, carried = tangents.add_up(rows, lot, terms[end], terms[_POOL], item.x[end], weight)
                    coefficient += blocks.logsum * (of_logsum + slope * (item.x[end] - item.likely))
                    coefficients[i, end] += coefficient - closed
                    riders[i, end] += carried
        constant += shared.finish(rows, terms[_POOL], ratios[block], blocks.nest)
    _read_off_twins(items, coefficients)
    _read_off_twins(items, riders)
    return Swept(constant, coefficients, riders)
