"""The lots that were open when the counts were taken, in competition at any coefficients."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from pnr.demand.choice import NestedLogit
from pnr.demand.competition import Competition, open_lots
from pnr.demand.expected_use import station_numbers
from pnr.demand.flows import flows
from pnr.demand.forecast import counts
from pnr.demand.legs import Onward, onward_terms, ride_cells
from pnr.demand.market import Market
from pnr.demand.minutes import Minutes, held_attributes, minutes_of, weighted_sum
from pnr.demand.other_modes import either_mode, transit_minutes
from pnr.demand.utility import CONSTANT
from pnr.support.arrays import Flags, Floats
from pnr.support.matrices import as_matrix
from pnr.tables.instance import Instance, in_scenario

# The values of `theta`, `nest` and each attribute's coefficient.
Values = Mapping[str, float]
# The constant is sought within this much utility of the given one.
_FARTHEST_UTILITY = 64.0
_UTILITY_TOLERANCE = 1e-9


def station_terms(instance: Instance, lots: pd.DataFrame) -> Floats:
    """Return ln(each lot's share of its station), by its `spaces`. Together they are then one alternative."""
    station = station_numbers(instance, lots.index)
    spaces = lots.spaces.fillna(lots.spaces.groupby(station).transform("mean")).fillna(1.0).clip(lower=1.0)
    return np.log(spaces / spaces.groupby(station).transform("sum")).to_numpy()


class Today:
    """One scenario of an instance whose minutes hold the `given` values, with the existing and some other `sites` open.

    `open` is the table of `counts.open_lots`, with whether each is `served`. `lots` has those that are, and all the
    arrays go by them. Those with the same number in `station` are one alternative.
    """

    def __init__(
        self,
        instance: Instance,
        scenario: str,
        sites: Iterable[str],
        given: Values,
        wait: float,
        options: Mapping[str, str] | None = None,
    ) -> None:
        self.instance = instance = in_scenario(instance, scenario)
        self.given = given
        self._wait = wait
        self.market = Market(instance, NestedLogit(given["theta"], given["nest"], wait))
        self._parts = {name: minutes_of(instance, name) for name in given if name not in ("theta", "nest")}
        self._ride_rows, self._ride_cells = ride_cells(instance, self.market.options)
        legs = (
            instance.trips.car_minutes,
            transit_minutes(instance.trips),
            instance.access.minutes,
            instance.ride.minutes,
        )
        self._given_minutes = Minutes(*(np.asarray(minutes, float) for minutes in legs))
        sites = list(sites)
        dropoffs = counts.open_sites(instance, sites, "dropoff")
        self._dropoffs = self.market.options.dropoffs.isin(dropoffs)
        self.open = counts.open_lots(instance, counts.open_sites(instance, sites, "pickup"), dropoffs, options)
        self._take(self.open[self.open.capacity > 0])
        self._take(self.lots[self.at(given).riders() > 0])
        self.open["served"] = self.open.index.isin(self.lots.index)

    def _take(self, lots: pd.DataFrame) -> None:
        options = self.market.options
        self.lots = lots
        self._pickup = options.pickups.get_indexer(lots.index)
        self._service = options.services.get_indexer(pd.MultiIndex.from_arrays([lots.index, lots.line]))
        self._option_minutes = lots.minutes.to_numpy()
        self._option_waits = lots.wait_minutes.to_numpy()
        self.station = station_numbers(self.instance, lots.index)
        self.station_terms = station_terms(self.instance, lots)

    @property
    def attributes(self) -> list[str]:
        """The attributes whose coefficients the counts can speak for."""
        return [name for name in held_attributes(self.instance) if name in self.given]

    def _minutes(self, values: Values) -> Minutes:
        """Return the minutes of the demand's rows and legs, of the rides and of the lots' options, at some values."""
        changes = {name: values[name] - self.given[name] for name in self._parts if name in values}
        added = weighted_sum(self._parts, changes)
        demand = self.market.demands[0]
        return Minutes(
            car=(self._given_minutes.car + added.car)[demand.row],
            transit=(self._given_minutes.transit + added.transit)[demand.row],
            access=(self._given_minutes.access + added.access)[demand.leg],
            ride=(self._given_minutes.ride + added.ride)[self._ride_rows],
            options=self._option_minutes + changes.get("wait_weight", 0.0) * self._option_waits,
        )

    def _onward(self, choice: NestedLogit, minutes: Minutes) -> Onward:
        onward = self.market.onward
        ride_term = np.full_like(onward.ride_term, -np.inf)
        ride_term[self._ride_cells] = choice.per_minute * minutes.ride
        egress_term = onward.egress_term * choice.per_minute / self.market.per_minute
        return onward._replace(ride_term=ride_term, egress_term=egress_term)

    def at(self, values: Values) -> Competition:
        """Return the competition between the lots at some values."""
        choice = NestedLogit(values["theta"], values["nest"])
        minutes = self._minutes(values)
        demand = self.market.demands[0]._replace(
            row_term=choice.per_minute * (self._wait - either_mode(minutes.car, minutes.transit, choice.theta)),
            access_term=choice.per_minute * minutes.access,
            nest=float(choice.nest),
        )
        term = onward_terms(self._onward(choice, minutes), self._service, self._dropoffs)[0]
        lots = open_lots(term, self._pickup, len(self.market.options.pickups))
        return Competition(demand, lots, choice.per_minute * minutes.options + self.station_terms)

    def dropoff_riders(self, values: Values) -> pd.Series:
        """Return the riders who get off at each drop-off, if no lot fills."""
        onward = self._onward(NestedLogit(values["theta"], values["nest"]), self._minutes(values))
        table = flows(self.at(values), onward, onward.ride_term[0, self._service], self._dropoffs, ["dropoff"])
        return table.riders.groupby(self.market.options.dropoffs[table.dropoff]).sum()

    def by_origin(self, by_leg: Floats) -> Floats:
        """Return values by leg of the demand as a matrix of origins by lots."""
        demand = self.market.demands[0]
        legs = pd.DataFrame({"origin": demand.access_origin, "pickup": demand.pickup})
        return as_matrix(legs, by_leg, 0.0, origin=pd.RangeIndex(demand.origins), pickup=pd.Index(self._pickup))

    def matching_constant(
        self, values: Values, riders: float, lots: Flags, capacity: Floats, tolerance: float = _UTILITY_TOLERANCE
    ) -> float | None:
        """Return the constant at which some lots have so many riders in all, unless trips or spaces are too few."""

        def constant(utility: float) -> float:
            return values[CONSTANT] - utility / values["theta"]

        def excess(utility: float) -> float:
            competition = self.at({**values, CONSTANT: constant(utility)})
            found = competition.riders() if np.isinf(capacity).all() else competition.settled(capacity).riders
            return float(found[lots].sum() - riders)

        reach = 1.0
        while excess(-reach) * excess(reach) >= 0:
            reach *= 4
            if reach > _FARTHEST_UTILITY:
                return None
        return constant(brentq(excess, -reach, reach, xtol=tolerance))
