"""One scenario's trips loaded on the open lots, at given prices.

    A_r = Σ_i a_ri z_i        riders_i = Σ_r trips_r · f(A_r) · a_ri z_i / A_r        f(A) = A^λ / (1 + A^λ)

`utility` is the logarithm of all that a lot adds to each of its routes: its option's minutes, and z.
"""

from typing import NamedTuple

import numpy as np

from pnr.demand.legs import RiderValues, ScenarioDemand
from pnr.support.arrays import Floats, Ints
from pnr.support.jit import inline, kernel, vector_kernel
from pnr.support.logit import logit_share, share_of_log_odds

# A sum of scaled products below this may have lost terms to underflow, and is taken again in logarithms.
_UNDERFLOW = 1e-250
_BLOCK_ROWS = 128


class OpenLots(NamedTuple):
    """The open lots of one scenario. `of_pickup` is each pickup's lot, or -1.

    `term[destination, lot]` is the onward term, and `factor` is exp(term - `shift[destination]`).
    """

    of_pickup: Ints
    term: Floats
    factor: Floats
    shift: Floats


class Reach(NamedTuple):
    """Scratch space for the lots in reach of one origin, and their `split` of one row's riders."""

    lot: Ints
    leg: Ints
    term: Floats
    factor: Floats
    split: Floats


@inline
def new_reach(lots: int) -> Reach:
    return Reach(np.empty(lots, np.int64), np.empty(lots, np.int64), np.empty(lots), np.empty(lots), np.empty(lots))


@inline
def find_reach(demand: ScenarioDemand, lots: OpenLots, utility: Floats, origin: int, reach: Reach) -> tuple[int, float]:
    """Fill `reach` for an origin. Return how many lots it has, and the shift of their factors."""
    count = 0
    shift = -np.inf
    for leg in range(demand.access_start[origin], demand.access_start[origin + 1]):
        lot = lots.of_pickup[demand.pickup[leg]]
        if lot >= 0:
            reach.lot[count] = lot
            reach.leg[count] = leg
            reach.term[count] = demand.access_term[leg] + utility[lot]
            shift = max(shift, reach.term[count])
            count += 1
    for k in range(count):
        reach.factor[k] = np.exp(reach.term[k] - shift)
    return count, shift


@inline
def split_row(lots: OpenLots, reach: Reach, count: int, shift: float, destination: int) -> float:
    """Fill `reach.split` with a_ri z_i / A_r. Return ln A_r less the row's own term: -inf if it has no route."""
    total = 0.0
    for k in range(count):
        reach.split[k] = reach.factor[k] * lots.factor[destination, reach.lot[k]]
        total += reach.split[k]
    shift += lots.shift[destination]
    if total < _UNDERFLOW:
        shift = -np.inf
        for k in range(count):
            shift = max(shift, reach.term[k] + lots.term[destination, reach.lot[k]])
        if shift == -np.inf:
            return shift
        total = 0.0
        for k in range(count):
            reach.split[k] = np.exp(reach.term[k] + lots.term[destination, reach.lot[k]] - shift)
            total += reach.split[k]
    inverse = 1.0 / total
    for k in range(count):
        reach.split[k] *= inverse
    return float(shift + np.log(total))


@inline
def share_and_logsum(log_odds: float) -> tuple[float, float]:
    """Return f(A) and ln(1 + A^λ), given λ ln A."""
    small = np.exp(-abs(log_odds))
    share = logit_share(1.0, small) if log_odds > 0 else logit_share(small, 1.0)
    return share, max(log_odds, 0.0) + np.log1p(small)


@inline
def share_of_total(demand: ScenarioDemand, row: int, log_total: float) -> float:
    """Return a row's f(A), given ln A less the row's own term."""
    return share_of_log_odds(demand.nest * (log_total + demand.row_term[row]))


@vector_kernel
def _fill_block(factor: Floats, reach: Reach, count: int, destination: Ints, block: Floats, total: Floats) -> None:
    """Fill `block[lot in reach, row]` with a_ri z_i for some rows of one origin, and `total` with their A_r."""
    for row in range(len(destination)):
        total[row] = 0.0
    for k in range(count):
        own = reach.factor[k]
        lot = reach.lot[k]
        for row in range(len(destination)):
            block[k, row] = own * factor[lot, destination[row]]
        for row in range(len(destination)):
            total[row] += block[k, row]


@vector_kernel
def _add_riders(reach: Reach, count: int, rows: int, block: Floats, weight: Floats, riders: Floats) -> None:
    """Add Σ_r block_ir weight_r to each lot's riders."""
    for k in range(count):
        total = 0.0
        for row in range(rows):
            total += block[k, row] * weight[row]
        riders[reach.lot[k]] += total


@vector_kernel
def _take_overlap(reach: Reach, count: int, rows: int, block: Floats, weight: Floats, slopes: Floats) -> None:
    """Take Σ_r block_ir block_jr weight_r² off each slope."""
    for k in range(count):
        for row in range(rows):
            block[k, row] *= weight[row]
        for other in range(k + 1):
            total = 0.0
            for row in range(rows):
                total += block[k, row] * block[other, row]
            slopes[reach.lot[k], reach.lot[other]] -= total
            if other < k:
                slopes[reach.lot[other], reach.lot[k]] -= total


@kernel
def load(demand: ScenarioDemand, lots: OpenLots, utility: Floats, riders: Floats, slopes: Floats) -> float:
    """Fill `riders` by lot, and their `slopes` by utility unless that is empty. Return Σ trips · ln(1 + A^λ).

    ∂ riders_i / ∂ utility_j = δ_ij riders_i - Σ_r trips_r · f · (1 - λ (1 - f)) · split_ri · split_rj

    An origin's rows are taken a block at a time, so that the sums over them use vector instructions.
    """
    reach = new_reach(len(utility))
    factor = np.ascontiguousarray(lots.factor.T)
    block = np.empty((len(utility), _BLOCK_ROWS))
    total = np.empty(_BLOCK_ROWS)
    riding = np.empty(_BLOCK_ROWS)
    diverted = np.empty(_BLOCK_ROWS)
    riders[:] = 0.0
    slopes[:] = 0.0
    logsum = 0.0
    for origin in range(len(demand.row_start) - 1):
        count, shift = find_reach(demand, lots, utility, origin, reach)
        if count == 0:
            continue
        for first in range(demand.row_start[origin], demand.row_start[origin + 1], _BLOCK_ROWS):
            rows = min(_BLOCK_ROWS, demand.row_start[origin + 1] - first)
            _fill_block(factor, reach, count, demand.destination[first : first + rows], block, total)
            for place in range(rows):
                row = first + place
                if total[place] >= _UNDERFLOW:
                    log_total = shift + lots.shift[demand.destination[row]] + np.log(total[place])
                else:
                    log_total = split_row(lots, reach, count, shift, demand.destination[row])
                    total[place] = 1.0
                    for k in range(count):
                        block[k, place] = reach.split[k] if log_total > -np.inf else 0.0
                share, row_logsum = share_and_logsum(demand.nest * (log_total + demand.row_term[row]))
                logsum += demand.trips[row] * row_logsum
                riding[place] = demand.trips[row] * share / total[place]
                diverted[place] = (
                    np.sqrt(demand.trips[row] * share * (1.0 - demand.nest * (1.0 - share))) / total[place]
                )
            _add_riders(reach, count, rows, block, riding, riders)
            if len(slopes):
                _take_overlap(reach, count, rows, block, diverted, slopes)
    for lot in range(len(slopes)):
        slopes[lot, lot] += riders[lot]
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
    reach = new_reach(size)
    for origin in range(len(demand.row_start) - 1):
        count, shift = find_reach(demand, lots, utility, origin, reach)
        for row in range(demand.row_start[origin], demand.row_start[origin + 1]):
            log_total = split_row(lots, reach, count, shift, demand.destination[row])
            if log_total == -np.inf:
                continue
            riding = demand.trips[row] * share_of_total(demand, row, log_total)
            counted.by_row[row] = riding
            for k in range(count):
                riders = riding * reach.split[k]
                counted.by_leg[reach.leg[k]] += riders
                counted.from_car[reach.lot[k]] += riders * demand.by_car[row]
                if riders > 0:
                    counted.value[reach.lot[k]] += riders * (values.row[row] - values.leg[reach.leg[k]])
    return counted


@kernel
def origin_riders(demand: ScenarioDemand, lots: OpenLots, utility: Floats, origin: int) -> tuple[Ints, Floats]:
    """Return the lots in reach of an origin, and the riders of each of its rows at each of them."""
    reach = new_reach(len(utility))
    count, shift = find_reach(demand, lots, utility, origin, reach)
    first = demand.row_start[origin]
    riders = np.zeros((demand.row_start[origin + 1] - first, count))
    for row in range(first, first + len(riders)):
        log_total = split_row(lots, reach, count, shift, demand.destination[row])
        if log_total > -np.inf:
            riding = demand.trips[row] * share_of_total(demand, row, log_total)
            for k in range(count):
                riders[row - first, k] = riding * reach.split[k]
    return reach.lot[:count], riders
