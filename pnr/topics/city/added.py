"""Travel times for added pickups, joined to those that a study has already."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from pnr.support.ids import among
from pnr.topics.city.results import PreparedSites, TravelTimes

_PICKUP_COLUMNS = {"pickup", "site"}
# The axis of the pickups in a region's matrices.
_PICKUP_AXIS = {"drive": 1, "ride": 0}


def sites_to_add(sites: PreparedSites) -> pd.DataFrame:
    """Return the added pickups, with all the drop-offs."""
    table = sites.sites
    return table[(table.role == "dropoff") | table.site.isin(sites.added)]


def legs_of(legs: Mapping[str, pd.DataFrame], sites: pd.Series) -> dict[str, pd.DataFrame]:
    """Return the legs without those that touch any other pickup than these `sites`."""
    kept = dict(legs)
    for name, table in legs.items():
        for column in _PICKUP_COLUMNS & set(table):
            kept[name] = table[among(table[column], sites)]
    return kept


def joined(earlier: TravelTimes | None, times: TravelTimes, sites: PreparedSites) -> TravelTimes:
    """Return any `earlier` times with the added pickups' part of some more `times`."""
    if earlier is None:
        return times
    legs = dict(earlier.legs)
    for name, table in times.legs.items():
        for column in _PICKUP_COLUMNS & set(table):
            legs[name] = pd.concat([legs[name], table[table[column].isin(sites.added)]], ignore_index=True)
    full = dict(earlier.full)
    for name in _PICKUP_AXIS.keys() & times.full.keys():
        more = times.full[name]
        full[name] = {part: np.concatenate([full[name][part], more[part]], _PICKUP_AXIS[name]) for part in more}
    return replace(times, legs=legs, full=full)
