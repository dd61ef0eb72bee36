"""Stations: lots within a short walk of one another, on the same stops, are one alternative."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from pnr.city.plain import direct_km
from pnr.support.errors import some
from pnr.support.ids import among

# Two lots are on the same stops if their journeys typically differ by no more generalised minutes than this.
_SAME_JOURNEY_MINUTES = 15.0


def stations_of(sites: pd.DataFrame, journeys: pd.DataFrame, station_m: float, apart: Collection[str]) -> pd.Series:
    """Return, by the sites' index, the lot that leads each pickup's station. It is blank for one that stands alone.

    The largest existing lot leads, or else the cheapest candidate. `journeys` has the `minutes` by `pickup` and
    `dropoff`. The candidates that are `apart` join no station.
    """
    pickups = sites[among(sites.site, journeys.pickup) & (sites.existing | ~sites.site.isin(apart))]
    pickups = pickups.assign(size=pickups.spaces.where(pickups.existing))
    pickups = pickups.sort_values(["existing", "size", "cost"], ascending=[False, False, True], kind="stable")
    is_near = direct_km(pickups, pickups) * 1000 <= station_m
    crowded = pickups.site[is_near.sum(axis=1) > 1]
    minutes = journeys[journeys.pickup.isin(crowded)].pivot_table("minutes", "dropoff", "pickup")
    lead = pd.Series(np.nan, sites.index, "str")
    for site, near in zip(pickups.itertuples(), is_near, strict=True):
        if pd.isna(lead[site.Index]) and near.sum() > 1:
            beside = pickups.site[near & lead[pickups.index].isna()]
            differences = minutes[beside].sub(minutes[site.site], axis=0).abs().median()
            lead[beside.index[differences.to_numpy() <= _SAME_JOURNEY_MINUTES]] = site.site
    return lead.where(lead.duplicated(keep=False))


def station_notes(sites: pd.DataFrame, part_of: pd.Series, station_m: float) -> list[str]:
    """Name the lots and the candidates that join another's station."""
    joined = sites[part_of.notna() & (part_of != sites.site)]
    beside = f"These lie within {station_m:g} m (sites.station_m) of another lot, on the same stops"
    causes = {
        "are one alternative with it": joined.site[joined.existing],
        "are candidates that would enlarge it": joined.site[~joined.existing],
    }
    return [f"{beside}, and {cause}: {some(ids)}." for cause, ids in causes.items() if len(ids)]
