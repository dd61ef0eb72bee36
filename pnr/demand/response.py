"""How a lot's riders respond to its own utility, while the other lots and their prices stay as they are.

With a the lot's new term of a row, and B the other lots' terms,  riders = Σ_r trips_r · f(B + a) · a / (B + a).
"""

from typing import NamedTuple

import numpy as np

from pnr.demand.legs import ScenarioDemand
from pnr.demand.loading import OpenLots, find_reach, new_reach, share_of_total, split_row
from pnr.support.arrays import Floats, Ints
from pnr.support.jit import kernel


class Offers(NamedTuple):
    """Ways to run some pickups, open or not. Those of pickup i lie from `start[i]` to `start[i + 1]`.

    Each has its onward `term` by destination, and its `utility`.
    """

    start: Ints
    term: Floats
    utility: Floats


@kernel
def own_response(
    demand: ScenarioDemand, lots: OpenLots, utility: Floats, station: Ints, offers: Offers, factors: Floats
) -> Floats:
    """Return the riders of each offer in the place of its pickup's lot, with its term times each of some `factors`.

    Lots with the same number in `station` rise and fall together.
    """
    riders = np.zeros((len(offers.utility), len(factors)))
    reach = new_reach(len(utility))
    lot_split = np.zeros(len(utility))
    station_split = np.zeros(len(utility))
    for origin in range(len(demand.row_start) - 1):
        count, shift = find_reach(demand, lots, utility, origin, reach)
        for row in range(demand.row_start[origin], demand.row_start[origin + 1]):
            destination = demand.destination[row]
            log_total = split_row(lots, reach, count, shift, destination)
            routes = count if log_total > -np.inf else 0
            for k in range(routes):
                lot_split[reach.lot[k]] = reach.split[k]
                station_split[station[reach.lot[k]]] += reach.split[k]
            for leg in range(demand.access_start[origin], demand.access_start[origin + 1]):
                pickup = demand.pickup[leg]
                lot = lots.of_pickup[pickup]
                is_used = lot >= 0 and lot_split[lot] > 0
                replaced = station_split[station[lot]] if is_used else 0.0
                part_of_station = lot_split[lot] / replaced if is_used else 1.0
                for offer in range(offers.start[pickup], offers.start[pickup + 1]):
                    log_own = demand.access_term[leg] + offers.term[destination, offer] + offers.utility[offer]
                    if log_own == -np.inf:
                        continue
                    scale = max(log_own, log_total)
                    others = max(1.0 - replaced, 0.0) * np.exp(log_total - scale)
                    own = np.exp(log_own - scale) / part_of_station
                    if own == 0:
                        continue
                    for point in range(len(factors)):
                        total = others + own * factors[point]
                        riding = demand.trips[row] * share_of_total(demand, row, scale + np.log(total))
                        riders[offer, point] += riding * part_of_station * own * factors[point] / total
            for k in range(routes):
                lot_split[reach.lot[k]] = 0.0
                station_split[station[reach.lot[k]]] = 0.0
    return riders
