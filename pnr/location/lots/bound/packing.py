"""Packing a scenario's rows of trips into `Blocks`."""

import numpy as np
from scipy.cluster.hierarchy import leaves_list, linkage

from pnr.demand.market import Market
from pnr.location.lots.arithmetic import BLOCK
from pnr.location.lots.bound.blocks import ALL_SMALL_A, Blocks
from pnr.location.lots.objective import Objective
from pnr.support.arrays import Floats, Ints

# The product of two factors of at least exp of this is still a normal float.
_LEAST_TERM = -340.0
# `otherwise` must fit in single precision. So a row's share may be overstated by A^λ times the least share.
_LEAST_SHARE = 1e-12
_RANGE_OF_LOG_OTHERWISE = (np.log(1e-35), -np.log(_LEAST_SHARE))
_ORIGINS_COMPARED = 500


def logsum_per_rider(nest: float) -> float:
    """Return κ: the largest number up to 1 for which ln(1 + A^λ) - κ f(A) is concave in A."""
    if nest <= 0.5:
        return 1.0
    return float(nest * (3 - nest + 2 * np.sqrt(2 * (1 - nest))) / (1 + nest) ** 2)


def factor(term: Floats) -> Floats:
    """Return exp(term), kept above 0 wherever the term is finite, even in a product of two."""
    return np.where(term > -np.inf, np.exp(np.maximum(term, _LEAST_TERM)), 0.0)


def _origin_ranks(access: Floats) -> Ints:
    """Rank the origins so that those with the same pickups in reach come together."""
    if len(access) < 3:
        return np.zeros(access.shape[1], np.int64)
    reached = (access[:, :: 1 + access.shape[1] // _ORIGINS_COMPARED] > 0) * 1.0
    reached /= np.sqrt(reached.sum(axis=1, keepdims=True)).clip(1)
    return np.argsort(leaves_list(linkage(reached, "ward")))[access.argmax(axis=0)]


def build_blocks(market: Market, scenario: int, objective: Objective, destination_shift: Floats) -> Blocks:
    """Lay out the rows of a scenario that can have riders. Onward terms will have `destination_shift` taken off.

    A rider's value includes the part of the travellers' gain that goes with the count of riders.
    """
    demand = market.demands[scenario]
    values = objective.rider_values(market, scenario)
    leg = (demand.pickup, demand.access_origin)
    access_term = np.full((len(market.options.pickups), demand.origins), -np.inf)
    access_term[leg] = demand.access_term
    leg_value = np.zeros(access_term.shape, np.float32)
    leg_value[leg] = values.leg
    origin_shift = access_term.max(axis=0)
    access = factor(access_term - np.nan_to_num(origin_shift, neginf=0.0))

    origin = demand.row_origin
    row_term = demand.row_term + origin_shift[origin] + destination_shift[demand.destination]
    rows: Ints = np.flatnonzero((row_term > -np.inf) & (demand.trips > 0))
    rows = rows[np.argsort(_origin_ranks(access)[origin[rows]], kind="stable")]
    # The last block is filled up with copies of the last row, which have no trips.
    padding = -len(rows) % BLOCK
    is_real = np.pad(np.ones(len(rows)), (0, padding)).reshape(-1, BLOCK)
    rows = np.append(rows, np.repeat(rows[-1:], padding)).reshape(-1, BLOCK)
    kappa = logsum_per_rider(demand.nest)
    value = values.row + objective.logsum * kappa
    # Neither a value nor a μ is larger than this.
    largest = np.abs(value).max(initial=0.0) + values.leg.max(initial=0.0) + objective.logsum
    largest += 0.0 if objective.discount is None else objective.discount.max()
    trips = demand.trips[rows] * is_real
    log_otherwise = -demand.nest * row_term[rows]
    otherwise = np.exp(np.clip(log_otherwise, *_RANGE_OF_LOG_OTHERWISE))
    # The share of a row that is lost to the limits of single precision.
    neglected = np.minimum(float(ALL_SMALL_A) ** demand.nest / otherwise, 1.0)
    neglected += len(access) * _LEAST_SHARE * (log_otherwise > _RANGE_OF_LOG_OTHERWISE[1])
    reach = np.zeros((len(rows), len(access)), bool)
    for block, in_block in enumerate(origin[rows]):
        reach[block] = access[:, np.unique(in_block)].any(axis=1)
    return Blocks(
        origin=origin[rows].astype(np.uint32),
        destination=demand.destination[rows].astype(np.uint32),
        trips=trips.astype(np.float32),
        otherwise=otherwise.astype(np.float32),
        value=value[rows].astype(np.float32),
        access=access,
        leg_value=leg_value,
        reach=reach,
        nest=demand.nest,
        legs_differ=bool(values.leg.any()),
        top_value=float(largest),
        mean_value=float(np.average(np.abs(value[rows]), weights=trips)) if len(rows) else 0.0,
        logsum=float(objective.logsum),
        kappa=kappa,
        allowance=float(2 * largest * (trips * neglected).sum()),
    )
