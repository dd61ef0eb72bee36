"""How a lot's riders respond to its own utility, while the other lots and their prices stay as they are.

With a the lot's new term of a row, and B the other lots' terms,  riders = Σ_r trips_r · f(B + a) · a / (B + a).
"""

from typing import NamedTuple

import numpy as np

from pnr.demand.legs import ScenarioDemand
from pnr.demand.loading import BLOCK_ROWS, Block, OpenLots, fill_block, find_reach, new_block, rows_from
from pnr.support.arrays import TINY, Floats, Ints
from pnr.support.jit import inline, kernel, vector_kernel
from pnr.support.vector_math import exp, log


class Offers(NamedTuple):
    """Ways to run some pickups, open or not. Those of pickup i lie from `start[i]` to `start[i + 1]`.

    Each has its onward `term` by destination, and its `utility`.
    """

    start: Ints
    term: Floats
    utility: Floats


class _Rows(NamedTuple):
    """Scratch space by row of a block.

    The lot's station has the split `replaced` today, of which the lot has a `part`. `others` is B and `own` is the
    station's a, both divided by exp(`scale`).
    """

    replaced: Floats
    part: Floats
    scale: Floats
    others: Floats
    own: Floats


@inline
def _fill_station(block: Block, count: int, station: Ints, k: int, length: int, rows: _Rows) -> None:
    """Fill `replaced` and `part` for the lot that is `k` in reach, or for a pickup with no lot if that is -1."""
    rows.replaced[:] = 0.0
    rows.part[:] = 1.0
    if k < 0:
        return
    for other in range(count):
        if station[block.lot[other]] == station[block.lot[k]]:
            for row in range(length):
                rows.replaced[row] += block.split[other, row]
    for row in range(length):
        is_used = block.split[k, row] > 0
        rows.part[row] = block.split[k, row] / rows.replaced[row] if is_used else 1.0
        rows.replaced[row] = rows.replaced[row] if is_used else 0.0


@vector_kernel
def _scale_terms(log_total: Floats, length: int, rows: _Rows) -> None:
    """Fill `others`, `own` and `scale`, given ln a in `own`."""
    replaced, part, scale, others, own = rows
    for row in range(length):
        lead = own[row] - log_total[row]
        small = exp(-abs(lead))
        rest = 1.0 - replaced[row] if replaced[row] < 1 else 0.0
        scale[row] = own[row] if lead > 0 else log_total[row]
        others[row] = rest * small if lead > 0 else rest
        own[row] = (1.0 if lead > 0 else small) / part[row]


@vector_kernel
def _riders_at(trips: Floats, row_term: Floats, nest: float, rows: _Rows, factor: float) -> float:
    _, part, scale, others, own = rows
    riders = 0.0
    for row in range(len(trips)):
        total = others[row] + own[row] * factor
        total = total if total > TINY else TINY
        against = exp(-nest * (scale[row] + log(total) + row_term[row]))
        riders += trips[row] * part[row] * (own[row] * factor / total) / (1.0 + against)
    return riders


@kernel
def own_response(
    demand: ScenarioDemand, lots: OpenLots, utility: Floats, station: Ints, offers: Offers, factors: Floats
) -> Floats:
    """Return the riders of each offer in the place of its pickup's lot, with its term times each of some `factors`.

    Lots with the same number in `station` rise and fall together.
    """
    riders = np.zeros((len(offers.utility), len(factors)))
    block = new_block(len(utility))
    scratch = np.empty((5, BLOCK_ROWS))
    by_row = _Rows(scratch[0], scratch[1], scratch[2], scratch[3], scratch[4])
    for origin in range(len(demand.row_start) - 1):
        count, shift = find_reach(demand, lots, utility, origin, block)
        for first in range(demand.row_start[origin], demand.row_start[origin + 1], BLOCK_ROWS):
            rows = rows_from(demand, origin, first)
            length = rows.stop - first
            fill_block(demand, lots, block, count, shift, rows)
            trips = demand.trips[rows]
            row_term = demand.row_term[rows]
            destination = demand.destination[rows]
            in_reach = 0
            for leg in range(demand.access_start[origin], demand.access_start[origin + 1]):
                pickup = demand.pickup[leg]
                k = in_reach if lots.of_pickup[pickup] >= 0 else -1
                in_reach += k >= 0
                for offer in range(offers.start[pickup], offers.start[pickup + 1]):
                    term = demand.access_term[leg] + offers.utility[offer]
                    if term == -np.inf:
                        continue
                    _fill_station(block, count, station, k, length, by_row)
                    for row in range(length):
                        by_row.own[row] = term + offers.term[destination[row], offer]
                    _scale_terms(block.log_total, length, by_row)
                    for point, factor in enumerate(factors):
                        riders[offer, point] += _riders_at(trips, row_term, demand.nest, by_row, factor)
    return riders
