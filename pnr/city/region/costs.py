"""A region's matrices in generalised minutes, by the same utility as an instance's tables."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pnr.city.plain import direct_km, parking_fees
from pnr.city.region.times import FullLeg, FullLegs
from pnr.city.region.zones import Region, centres
from pnr.demand.market import Market
from pnr.demand.minutes import lot_minutes
from pnr.demand.other_modes import other_minutes
from pnr.demand.outcome import Outcome
from pnr.demand.utility import Utility
from pnr.demand.zones import ZoneMatrices
from pnr.settings.model import Costs, Limits
from pnr.support.arrays import Ints
from pnr.support.matrices import as_matrix, row_blocks
from pnr.tables.instance import Instance


def _generalised(utility: Utility, name: str, leg: FullLeg, rows: Ints | slice, **others: object) -> np.ndarray:
    """Return the minutes of some rows of a leg's matrices. What is out of reach stays so."""
    quantities = {part: np.asarray(values[rows]) for part, values in leg.items()}
    with np.errstate(invalid="ignore"):
        minutes = utility.minutes(name, quantities | others)
    return np.where(np.isfinite(next(iter(quantities.values()))), minutes, np.float32(np.inf))


@dataclass(frozen=True, eq=False)
class AllZones:
    """One scenario of a `region` with nothing merged: its `legs`, and the `pickups` in the order that they have."""

    region: Region
    legs: FullLegs
    pickups: pd.DataFrame
    costs: Costs
    limits: Limits
    trip_factor: float

    @property
    def ids(self) -> tuple[pd.Index, pd.Index, pd.Index]:
        """The merged origins, the pickups and the merged destinations."""
        origins, destinations = (centres(ends).place for ends in (self.region.origins, self.region.destinations))
        return pd.Index(origins), pd.Index(self.pickups.site), pd.Index(destinations)

    def _alternative(self, rows: Ints, fees: np.ndarray, utility: Utility, theta: float) -> np.ndarray:
        """Return the minutes that a route has to beat from some origins, or inf where no road leads."""
        car = _generalised(utility, "car", self.legs["car"], rows, parking_fee=fees)
        by_any_route = _generalised(utility, "trip", self.legs["car"], rows, parking_fee=fees)
        minutes = car
        with np.errstate(invalid="ignore"):
            if on_foot := self.legs.get("transit"):
                transit = _generalised(
                    utility, "skim" if "generalised_minutes" in on_foot else "transit", on_foot, rows
                )
                # The logsum of the two, in a form that NumPy takes several cells of at a time.
                minutes = np.minimum(car, transit) - np.log(1 + np.exp(-theta * np.abs(car - transit))) / theta
            return np.where(np.isfinite(car), minutes - by_any_route, np.inf)

    def matrices(
        self, instance: Instance, theta: float, origins: Ints | None = None, scale: float = 1.0
    ) -> ZoneMatrices:
        """Return the minutes from some `origins`, by the coefficients of an instance whose minutes are times a `scale`.

        A lot's own minutes are not in them, beyond the fee of one that has no options.
        """
        region = self.region
        rows = np.arange(len(region.origins)) if origins is None else origins
        values = {name: float(value / scale) for name, value in instance.coefficients.values.items()}
        utility = Utility(self.costs, values)
        parking = parking_fees(region.destinations, self.costs).to_numpy(np.float32)
        alternative = np.empty((len(rows), len(region.destinations)), np.float32)
        for block in row_blocks(alternative):
            alternative[block] = self._alternative(rows[block], parking, utility, float(theta))
        fees = self.pickups.fee.fillna(self.costs.lot_fee).mask(self.pickups.site.isin(instance.offered.pickup), 0.0)
        drive = self.legs["drive"]
        access = _generalised(utility, "access", drive, rows, fee=fees.to_numpy())
        access = np.where(drive["minutes"][rows] <= self.limits.access_minutes, access, np.inf)
        straight = np.nan_to_num(direct_km(self.pickups, region.destinations))
        ride = _generalised(utility, "ride", self.legs["ride"], slice(None), direct_km=straight)
        trips = region.trips if origins is None else region.trips[origins]
        return ZoneMatrices(trips, alternative, access.astype(float), ride.astype(float), self.trip_factor)

    def merged_matrices(self, instance: Instance, theta: float) -> ZoneMatrices:
        """Return the same between the merged zones, from an instance of this one scenario."""
        origins, pickups, destinations = self.ids
        trips = instance.trips
        pairs = {"origin": origins, "destination": destinations}
        access = instance.access.minutes - instance.access.pickup.map(lot_minutes(instance)).astype(float)
        return ZoneMatrices(
            trips=as_matrix(trips, trips.trips, 0.0, **pairs),
            alternative=as_matrix(trips, other_minutes(trips, theta), np.inf, **pairs),
            access=as_matrix(instance.access, access, np.inf, origin=origins, pickup=pickups),
            ride=as_matrix(instance.ride, instance.ride.minutes, np.inf, pickup=pickups, dropoff=destinations),
        )

    def in_force(self, market: Market, outcome: Outcome) -> pd.DataFrame:
        """Return each pickup's `capacity`, `price`, and own `minutes`, which are infinite if it takes nobody."""
        options = market.options
        chosen = outcome.solution.chosen[options.capacity[outcome.solution.chosen] > 0]
        columns = {"minutes": options.minutes[chosen], "capacity": options.capacity[chosen]}
        pickups = self.ids[1]
        lots = pd.DataFrame(columns, options.pickups[options.pickup[chosen]]).reindex(pickups, fill_value=np.inf)
        return lots.assign(
            minutes=lots.minutes + lot_minutes(market.instance),
            price=outcome.price.iloc[0].reindex(pickups, fill_value=0.0),
        )
