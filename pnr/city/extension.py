"""Joining the instance of a few more pickups to a study's own."""

from dataclasses import replace

import pandas as pd

from pnr.city.plain import direct_km
from pnr.demand.minutes import Minutes, with_minutes
from pnr.demand.utility import site_columns
from pnr.settings.model import Costs
from pnr.settings.options import Offer
from pnr.support.ids import among
from pnr.tables.instance import Instance, with_own_tables

_BY_PICKUP = ("access", "ride", "options")
_OF_A_CATALOGUE = ("land", "lines", "stops", "rounds")


def stand_alone(added: pd.DataFrame, sites: pd.DataFrame, costs: Costs, offer: Offer) -> bool:
    """Say whether some `added` pickups among the `sites` have rows that rest on no other pickup's, nor change any."""
    if site_columns(costs) or offer.spaces.options or (offer.lines and offer.lines.table):
        return False
    near = direct_km(added, sites[sites.role == "pickup"]) * 1000 <= offer.station_m
    return not offer.station_m or bool(near.sum() == len(added))


def extended(instance: Instance, part: Instance) -> Instance:
    """Return an instance with the pickups of another `part` of the same study."""
    assert instance.catalogue and part.catalogue
    sites = part.sites[~among(part.sites.site, instance.sites.site)]
    tables = {name: pd.concat([getattr(instance, name), getattr(part, name)], ignore_index=True) for name in _BY_PICKUP}
    catalogue = {
        name: pd.concat([getattr(instance.catalogue, name), getattr(part.catalogue, name)], ignore_index=True)
        for name in _OF_A_CATALOGUE
    }
    joined = with_own_tables(
        instance,
        sites=pd.concat([instance.sites, sites], ignore_index=True),
        catalogue=replace(instance.catalogue, **catalogue),
        **tables,
    )
    # Each instance has added its own minutes to every mode, to keep its legs above 0.
    shift = instance.trips.car_minutes.iloc[0] - part.trips.car_minutes.iloc[0]
    return with_minutes(joined, Minutes(access=shift * (joined.access.index >= len(instance.access))))
