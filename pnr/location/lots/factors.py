"""A scenario's demand as plain products, for the passes that look at every option and not only at one plan's.

    a = access_factor · onward[destination, service] · x        odds = row_odds · (Σ a)^λ

Each factor of a is at most 1, and x is 1 at a service's best option.

A rider of a row at a lot is worth  row_value - leg_value,  and `logsum` weighs ln(1 + A^λ).
"""

from typing import NamedTuple

import numpy as np

from pnr.demand.market import Market
from pnr.location.lots.objective import Objective
from pnr.support.arrays import Flags, Floats, Ints, starts_of

# A row's odds must fit in single precision.
_LARGEST_LOG_ODDS = 70.0


class Factors(NamedTuple):
    """Rows and legs of access grouped by origin, as in `ScenarioDemand`. Services are grouped by pickup."""

    row_start: Ints
    destination: Ints
    trips: Floats
    row_odds: Floats
    row_value: Floats
    access_start: Ints
    pickup: Ints
    access_factor: Floats
    leg_value: Floats
    nest: float
    logsum: float


def _factors(market: Market, scenario: int, objective: Objective, destination_shift: Floats) -> Factors:
    demand = market.demands[scenario]
    values = objective.rider_values(market, scenario)
    leg_origin = demand.access_origin
    origin_shift = np.full(demand.origins, -np.inf)
    np.maximum.at(origin_shift, leg_origin, demand.access_term)
    row_term = demand.row_term + origin_shift[demand.row_origin]
    row_term += destination_shift[demand.destination]
    return Factors(
        row_start=demand.row_start,
        destination=demand.destination,
        trips=demand.trips,
        row_odds=np.exp(np.minimum(demand.nest * row_term, _LARGEST_LOG_ODDS)),
        row_value=values.row,
        access_start=demand.access_start,
        pickup=demand.pickup,
        access_factor=np.exp(demand.access_term - origin_shift[leg_origin]),
        leg_value=values.leg,
        nest=demand.nest,
        logsum=float(objective.logsum),
    )


class Products:
    """The `factors` of every scenario, and the onward factors of every service under any set of drop-offs."""

    def __init__(self, market: Market, objective: Objective) -> None:
        options = market.options
        self._market = market
        self._services = np.arange(len(options.services))
        self.service_start = starts_of(options.service_pickup, len(options.pickups))
        # The drop-offs that no line needs, but that change what a service with no line is worth.
        self.free_dropoffs: Flags = np.asarray(market.may_serve.any(axis=0))
        self._best = market.utilities()[1]
        terms = market.terms(self._services, np.ones(len(options.dropoffs), bool)) + self._best
        shift = terms.max(axis=2, initial=-np.inf)
        self.factors = [_factors(market, scenario, objective, at) for scenario, at in enumerate(shift)]
        self._shift = np.nan_to_num(shift, neginf=0.0)[:, :, None]
        self._last: tuple[bytes | None, Floats] = (None, np.empty(0))

    def onward(self, dropoffs: Flags) -> Floats:
        """Return the onward factors by scenario, destination and service."""
        wanted = (dropoffs & self.free_dropoffs).tobytes()
        key, factors = self._last
        if key != wanted:
            factors = np.exp(self._market.terms(self._services, dropoffs) + self._best - self._shift)
            self._last = (wanted, factors)
        return factors
