"""The plain quantities of the legs that routing does not give, as the utility's attributes take them."""

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from pnr.city.trips import Demand
from pnr.settings.model import Costs
from pnr.support.arrays import Floats
from pnr.tables.coefficients import ATTRIBUTE

# Trips count toward the density at a place with the weight exp(-metres / this).
_NEIGHBOURHOOD_M = 2000.0
# The relative density is held within the range of the lots that the default coefficients were fitted on.
_DENSITY_RANGE = (0.02, 4.0)
_SAMPLED_ORIGINS = 500


def parking_fees(destinations: pd.DataFrame, costs: Costs) -> pd.Series:
    """Return the price of parking at some places."""
    return destinations.reindex(columns=["parking_fee"]).parking_fee.fillna(costs.parking_fee)


def on_demand_rides(ride: pd.DataFrame, costs: Costs) -> pd.DataFrame:
    """Return a car's `minutes` between sites as the journeys of a shuttle that comes on demand."""
    journey = {"wait_minutes": costs.wait_minutes, "walk_minutes": 0.0, "transfers": 0.0}
    return ride.assign(minutes=ride.minutes * costs.shuttle_slowness, **journey)


def direct_km(starts: pd.DataFrame, ends: pd.DataFrame) -> Floats:
    """Return the straight lines from each of some places to each of others."""
    return np.asarray(cdist(starts[["x", "y"]], ends[["x", "y"]]) / 1000)


def relative_density(lots: pd.DataFrame, demand: Demand) -> Floats:
    """Return the trips that start near each lot, over those that start near a typical trip's origin.

    It does not change with the number of trips, so it means the same for a day's commuters as for one hour's.
    """
    places = demand.places
    starting = (
        places.starting if "starting" in places else places.place.map(demand.pairs().groupby("origin").trips.sum())
    )
    origins = places[(starting > 0) & places.x.notna()]
    trips = starting[origins.index].to_numpy()
    if origins.empty:
        return np.ones(len(lots))

    def log_density(at: pd.DataFrame) -> Floats:
        near = np.exp(-1000 * direct_km(at, origins) / _NEIGHBOURHOOD_M) @ trips
        return np.asarray(np.log(np.maximum(near, np.finfo(float).tiny)))

    every_so_many_trips = (np.arange(_SAMPLED_ORIGINS) + 0.5) * trips.sum() / _SAMPLED_ORIGINS
    typical = log_density(origins.iloc[np.searchsorted(np.cumsum(trips), every_so_many_trips)]).mean()
    return np.clip(np.nan_to_num(np.exp(log_density(lots) - typical), nan=1.0), *_DENSITY_RANGE)


def plain_lots(sites: pd.DataFrame, demand: Demand) -> pd.DataFrame:
    """Return the quantities of each site as a lot. A blank in a column of the site lists is that column's mean."""
    listed = sites.filter(regex=f"^{ATTRIBUTE}").rename(columns=lambda name: name.removeprefix(ATTRIBUTE))
    leased = sites.reindex(columns=["leased"]).leased.eq(True) * 1.0
    return listed.fillna(listed.mean()).assign(leased=leased, density=relative_density(sites, demand))
