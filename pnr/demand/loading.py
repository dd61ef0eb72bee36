"""One scenario's trips loaded on the open lots, at given prices.

    A_r = Σ_i a_ri z_i        riders_i = Σ_r trips_r · f(A_r) · a_ri z_i / A_r        f(A) = A^λ / (1 + A^λ)

`utility` is the logarithm of all that a lot adds to each of its routes: its option's minutes, and z.
"""

from typing import NamedTuple

import numpy as np

from pnr.demand.legs import RiderValues, ScenarioDemand
from pnr.support.arrays import Floats, Ints
from pnr.support.jit import inline, kernel, vector_kernel
from pnr.support.vector_math import exp, log, log1p

# A sum of scaled products below this may have lost terms to underflow, and is taken again in logarithms.
_UNDERFLOW = 1e-250
# Stands for ln 0 in a row with no route. A difference of two of them is still a number.
_NO_ROUTE = -1e30
BLOCK_ROWS = 128
# The slopes are summed for so many lots at once, which shares the reading of their rows.
_LOTS_AT_ONCE = 4


class OpenLots(NamedTuple):
    """The open lots of one scenario. `of_pickup` is each pickup's lot, or -1.

    `term[destination, lot]` is the onward term, and `factor[lot, destination]` is exp(term - `shift[destination]`).
    No route's factor is below the `least_factor`.
    """

    of_pickup: Ints
    term: Floats
    factor: Floats
    shift: Floats
    least_factor: float


class Block(NamedTuple):
    """Scratch space for some rows of one origin, so that the sums over them use vector instructions.

    Each lot in reach has its `lot`, its `leg`, its `term` of access and utility, and that as a scaled `factor`.
    `split[lot in reach, row]` is a_ri z_i / A_r. Each row has `log_total`, which is ln A_r less the row's own term, its
    `riders`, and f(A) as its `share`.
    """

    lot: Ints
    leg: Ints
    term: Floats
    factor: Floats
    split: Floats
    total: Floats
    log_total: Floats
    share: Floats
    riders: Floats


@inline
def new_block(lots: int) -> Block:
    return Block(
        np.empty(lots, np.int64),
        np.empty(lots, np.int64),
        np.empty(lots),
        np.empty(lots),
        np.zeros((lots + _LOTS_AT_ONCE, BLOCK_ROWS)),
        np.empty(BLOCK_ROWS),
        np.empty(BLOCK_ROWS),
        np.empty(BLOCK_ROWS),
        np.empty(BLOCK_ROWS),
    )


@inline
def find_reach(demand: ScenarioDemand, lots: OpenLots, utility: Floats, origin: int, block: Block) -> tuple[int, float]:
    """Put the lots in reach of an origin into a block. Return how many there are, and the shift of their factors."""
    count = 0
    shift = _NO_ROUTE
    for leg in range(demand.access_start[origin], demand.access_start[origin + 1]):
        lot = lots.of_pickup[demand.pickup[leg]]
        if lot >= 0:
            block.lot[count] = lot
            block.leg[count] = leg
            block.term[count] = demand.access_term[leg] + utility[lot]
            shift = max(shift, block.term[count])
            count += 1
    for k in range(count):
        block.factor[k] = exp(block.term[k] - shift)
    return count, shift


@vector_kernel
def _fill_products(factor: Floats, destination: Ints, lot: Ints, own: Floats, split: Floats, total: Floats) -> None:
    """Fill `split` with the scaled a_ri z_i, and `total` with their sums."""
    rows = len(destination)
    first = np.uint64(destination[0])
    out_of_order = 0
    for row in range(rows):
        total[row] = 0.0
        out_of_order += destination[row] - row != destination[0]
    for k in range(len(lot)):
        scale = own[k]
        place = np.uint64(lot[k])
        if out_of_order:
            for row in range(rows):
                split[k, row] = scale * factor[place, np.uint64(destination[row])]
        else:
            for row in range(rows):
                split[k, row] = scale * factor[place, first + np.uint64(row)]
        for row in range(rows):
            total[row] += split[k, row]


@inline
def _fill_in_logarithms(term: Floats, block: Block, count: int, destination: int, row: int) -> None:
    """Fill one row whose products are too small for the usual scale."""
    shift = _NO_ROUTE
    for k in range(count):
        shift = max(shift, block.term[k] + term[destination, block.lot[k]])
    total = 0.0
    for k in range(count if shift > _NO_ROUTE else 0):
        block.split[k, row] = exp(block.term[k] + term[destination, block.lot[k]] - shift)
        total += block.split[k, row]
    block.total[row] = max(total, 1.0)
    block.log_total[row] = shift


@vector_kernel
def _finish_rows(trips: Floats, row_term: Floats, nest: float, count: int, block: Block) -> float:
    """Turn the products into splits, and fill the rows' shares and riders. Return Σ trips · ln(1 + A^λ)."""
    total = block.total
    log_total = block.log_total
    share = block.share
    split = block.split
    riders = block.riders
    rows = len(trips)
    for row in range(rows):
        log_total[row] += log(total[row])
        total[row] = 1.0 / total[row]
    logsum = 0.0
    for row in range(rows):
        log_odds = nest * (log_total[row] + row_term[row])
        small = exp(-abs(log_odds))
        share[row] = (1.0 if log_odds > 0 else small) / (1.0 + small)
        riders[row] = trips[row] * share[row]
        logsum += trips[row] * ((log_odds if log_odds > 0 else 0.0) + log1p(small))
    for k in range(count):
        for row in range(rows):
            split[k, row] *= total[row]
    return logsum


@kernel
def fill_block(demand: ScenarioDemand, lots: OpenLots, block: Block, count: int, shift: float, rows: slice) -> float:
    """Fill a block for some `rows` of the origin that `find_reach` took. Return Σ trips · ln(1 + A^λ) over them."""
    destination = demand.destination[rows]
    _fill_products(lots.factor, destination, block.lot[:count], block.factor, block.split, block.total)
    may_underflow = False
    for k in range(count):
        may_underflow |= block.factor[k] * lots.least_factor < _UNDERFLOW
    routes = 0
    for row in range(len(destination)):
        if block.total[row] >= _UNDERFLOW:
            block.log_total[row] = shift + lots.shift[destination[row]]
        elif may_underflow:
            _fill_in_logarithms(lots.term, block, count, destination[row], row)
        else:
            block.total[row] = 1.0
            block.log_total[row] = _NO_ROUTE
        routes += block.log_total[row] > _NO_ROUTE
    if not routes:
        block.share[:] = 0.0
        block.riders[:] = 0.0
        return 0.0
    return _finish_rows(demand.trips[rows], demand.row_term[rows], demand.nest, count, block)


@inline
def rows_from(demand: ScenarioDemand, origin: int, first: int) -> slice:
    """Return as many of an origin's rows as a block holds."""
    return slice(first, min(first + BLOCK_ROWS, demand.row_start[origin + 1]))


@vector_kernel
def _weighted_sum(split: Floats, k: int, weight: Floats, rows: int) -> float:
    total = 0.0
    for row in range(rows):
        total += split[k, row] * weight[row]
    return total


@vector_kernel
def _add_overlap(block: Block, nest: float, count: int, rows: int, overlap: Floats) -> None:
    """Add Σ_r riders_r · (1 - λ (1 - f)) · split_ri · split_rj to one of each pair's two cells."""
    split = block.split
    weight = block.total
    lot = block.lot
    for row in range(rows):
        weight[row] = block.riders[row] * (1.0 - nest * (1.0 - block.share[row]))
    for k in range(count):
        for group in range(k // _LOTS_AT_ONCE + 1):
            j = np.uint64(group * _LOTS_AT_ONCE)
            first = second = third = fourth = 0.0
            for row in range(rows):
                own = split[k, row] * weight[row]
                first += own * split[j, row]
                second += own * split[j + np.uint64(1), row]
                third += own * split[j + np.uint64(2), row]
                fourth += own * split[j + np.uint64(3), row]
            for other, total in enumerate((first, second, third, fourth), group * _LOTS_AT_ONCE):
                if other <= k:
                    overlap[np.uint64(lot[k]), np.uint64(lot[other])] += total


@kernel
def load(demand: ScenarioDemand, lots: OpenLots, utility: Floats, riders: Floats, slopes: Floats) -> float:
    """Fill `riders` by lot, and their `slopes` by utility unless that is empty. Return Σ trips · ln(1 + A^λ).

    ∂ riders_i / ∂ utility_j = δ_ij riders_i - Σ_r trips_r · f · (1 - λ (1 - f)) · split_ri · split_rj
    """
    block = new_block(len(utility))
    riders[:] = 0.0
    slopes[:] = 0.0
    logsum = 0.0
    for origin in range(len(demand.row_start) - 1):
        count, shift = find_reach(demand, lots, utility, origin, block)
        if count == 0:
            continue
        for first in range(demand.row_start[origin], demand.row_start[origin + 1], BLOCK_ROWS):
            rows = rows_from(demand, origin, first)
            of_block = fill_block(demand, lots, block, count, shift, rows)
            if of_block == 0:
                continue
            logsum += of_block
            for k in range(count):
                riders[block.lot[k]] += _weighted_sum(block.split, k, block.riders, rows.stop - first)
            if len(slopes):
                _add_overlap(block, demand.nest, count, rows.stop - first, slopes)
    for lot in range(len(slopes)):
        for other in range(lot):
            slopes[lot, other] = slopes[other, lot] = -slopes[lot, other] - slopes[other, lot]
        slopes[lot, lot] = riders[lot] - slopes[lot, lot]
    return logsum


class Tally(NamedTuple):
    """By lot: riders won from the car, and all its riders' `value`. Riders by row of trips and by leg of access."""

    from_car: Floats
    value: Floats
    by_row: Floats
    by_leg: Floats


@kernel
def tally(demand: ScenarioDemand, lots: OpenLots, utility: Floats, values: RiderValues) -> Tally:
    """Count what settling the prices does not need."""
    size = len(utility)
    counted = Tally(np.zeros(size), np.zeros(size), np.zeros(len(demand.row)), np.zeros(len(demand.pickup)))
    block = new_block(size)
    from_car = np.empty(BLOCK_ROWS)
    value = np.empty(BLOCK_ROWS)
    for origin in range(len(demand.row_start) - 1):
        count, shift = find_reach(demand, lots, utility, origin, block)
        if count == 0:
            continue
        for first in range(demand.row_start[origin], demand.row_start[origin + 1], BLOCK_ROWS):
            rows = rows_from(demand, origin, first)
            length = rows.stop - first
            fill_block(demand, lots, block, count, shift, rows)
            for row in range(length):
                riding = block.riders[row]
                counted.by_row[first + row] = riding
                from_car[row] = riding * demand.by_car[first + row]
                value[row] = riding * values.row[first + row] if riding > 0 else 0.0
            for k in range(count):
                riders = _weighted_sum(block.split, k, block.riders, length)
                if riders > 0:
                    lot = block.lot[k]
                    counted.by_leg[block.leg[k]] += riders
                    counted.from_car[lot] += _weighted_sum(block.split, k, from_car, length)
                    counted.value[lot] += _weighted_sum(block.split, k, value, length)
                    counted.value[lot] -= riders * values.leg[block.leg[k]]
    return counted


@kernel
def origin_riders(demand: ScenarioDemand, lots: OpenLots, utility: Floats, origin: int) -> tuple[Ints, Floats]:
    """Return the lots in reach of an origin, and the riders of each of its rows at each of them."""
    block = new_block(len(utility))
    count, shift = find_reach(demand, lots, utility, origin, block)
    start = demand.row_start[origin]
    riders = np.zeros((demand.row_start[origin + 1] - start, count))
    for first in range(start, start + len(riders), BLOCK_ROWS):
        rows = rows_from(demand, origin, first)
        fill_block(demand, lots, block, count, shift, rows)
        for row in range(rows.stop - first):
            for k in range(count):
                riders[first - start + row, k] = block.riders[row] * block.split[k, row]
    return block.lot[:count], riders
