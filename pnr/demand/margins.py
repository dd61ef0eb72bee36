"""The riders of open lots, and of each shut one if it alone opened, summed over each end of their trips."""

from typing import NamedTuple

import numpy as np

from pnr.demand.legs import ScenarioDemand
from pnr.demand.loading import BLOCK_ROWS, Block, OpenLots, fill_block, find_reach, new_block, rows_from
from pnr.support.arrays import Flags, Floats
from pnr.support.jit import kernel, vector_kernel
from pnr.support.vector_math import exp, log1p


class Margins(NamedTuple):
    """Riders `by_pair` of origin and destination, `by_origin` and pickup, and by pickup and `by_destination`.

    When a pickup opens, or an open one gains a little utility, it has `drawn` riders more. Of those, `added` are new to
    park-and-ride, and the rest are diverted from other lots.
    """

    by_pair: Floats
    by_origin: Floats
    by_destination: Floats
    drawn: Floats
    added: Floats


@vector_kernel
def _of_open_lot(block: Block, k: int, nest: float, riders: Floats) -> tuple[float, float]:
    """Fill a lot's `riders` by row, and return those drawn and added by a unit of its utility.

    drawn = Σ riders · (1 - (1 - λ (1 - f)) · split)        added = Σ riders · λ (1 - f)
    """
    drawn = 0.0
    added = 0.0
    for row in range(len(riders)):
        riders[row] = block.riders[row] * block.split[k, row]
        elasticity = nest * (1.0 - block.share[row])
        drawn += riders[row] * (1.0 - (1.0 - elasticity) * block.split[k, row])
        added += riders[row] * elasticity
    return drawn, added


@vector_kernel
def _of_new_lot(
    block: Block, trips: Floats, row_term: Floats, nest: float, access: float, onward: Floats, riders: Floats
) -> tuple[float, float]:
    """Fill a new lot's `riders` by row, and return those drawn and added. Its ln a is `access` + `onward`."""
    drawn = 0.0
    added = 0.0
    for row in range(len(riders)):
        own = access + onward[row]
        lead = own - block.log_total[row]
        small = exp(-abs(lead))
        log_total = (own if lead > 0 else block.log_total[row]) + log1p(small)
        of_all_lots = trips[row] / (1.0 + exp(-nest * (log_total + row_term[row])))
        riders[row] = of_all_lots * (1.0 if lead > 0 else small) / (1.0 + small)
        drawn += riders[row]
        added += of_all_lots - block.riders[row]
    return drawn, added


@vector_kernel
def _add_to(sums: Floats, riders: Floats) -> float:
    """Add some rows' `riders` to their `sums`, and return their total."""
    total = 0.0
    for row in range(len(riders)):
        sums[row] += riders[row]
        total += riders[row]
    return total


@kernel
def add_margins(
    demand: ScenarioDemand, lots: OpenLots, utility: Floats, wanted: Flags, onward: Floats, found: Margins
) -> None:
    """Add the margins of the `wanted` pickups to those `found`. Every origin has a row for every destination, in order.

    `onward[pickup, destination]` is a shut pickup's onward term, with its utility.
    """
    block = new_block(len(utility))
    scratch = np.empty(BLOCK_ROWS)
    for origin in range(len(demand.row_start) - 1):
        count, shift = find_reach(demand, lots, utility, origin, block)
        for first in range(demand.row_start[origin], demand.row_start[origin + 1], BLOCK_ROWS):
            rows = rows_from(demand, origin, first)
            fill_block(demand, lots, block, count, shift, rows)
            riders = scratch[: rows.stop - first]
            ends = slice(demand.destination[first], demand.destination[first] + len(riders))
            found.by_pair[origin, ends] = block.riders[: len(riders)]
            trips = demand.trips[rows]
            row_term = demand.row_term[rows]
            k = -1
            for leg in range(demand.access_start[origin], demand.access_start[origin + 1]):
                pickup = demand.pickup[leg]
                is_open = lots.of_pickup[pickup] >= 0
                k += is_open
                if not wanted[pickup]:
                    continue
                if is_open:
                    drawn, added = _of_open_lot(block, k, demand.nest, riders)
                else:
                    access = demand.access_term[leg]
                    drawn, added = _of_new_lot(
                        block, trips, row_term, demand.nest, access, onward[pickup, ends], riders
                    )
                found.drawn[pickup] += drawn
                found.added[pickup] += added
                found.by_origin[origin, pickup] += _add_to(found.by_destination[pickup, ends], riders)
