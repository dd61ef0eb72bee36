"""Shuttle lines beside timetables. A lot near a stop keeps its rides by transit, whichever line it gets.

An option's minutes hold the wait for its shuttle, and go on all of its routes. So at such a lot each frequency is a
line of its own, whose rides by transit have that wait taken off.
"""

from collections.abc import Iterable, Mapping

import pandas as pd

from pnr.city.times import TRANSIT_RIDE
from pnr.support.waiting import mean_wait
from pnr.tables.catalogue import Catalogue

Legs = Mapping[str, pd.DataFrame]


def transit_rides(legs: Legs, sites: pd.DataFrame) -> pd.DataFrame:
    """Return a scenario's rides by timetable to the drop-offs that exist. One that is built is a shuttle's stop."""
    rides = legs[TRANSIT_RIDE].drop(columns="line")
    return rides[rides.dropoff.isin(sites.site[sites.existing])]


def pickups_with_transit(scenarios: Iterable[Legs], sites: pd.DataFrame) -> list[str]:
    """Return the pickups that have a ride by timetable in some scenario, beside any shuttle's."""
    return sorted(
        {pickup for legs in scenarios if TRANSIT_RIDE in legs for pickup in transit_rides(legs, sites).pickup.unique()}
    )


def by_frequency(calls: pd.DataFrame, pickups: list[str], frequencies: list[float]) -> pd.DataFrame:
    """Return the calls, with each line from the `pickups` repeated for every frequency that it may have."""
    is_open = calls.pickup.isin(pickups) & (calls.departures.isna() | calls.existing)
    today = calls[calls.existing].groupby("pickup").departures.first()
    each = calls[is_open].drop(columns="departures").merge(pd.DataFrame({"departures": frequencies}), how="cross")
    each = each[~(each.departures <= each.pickup.map(today).astype(float))]
    each = each.assign(line=each.line + "/" + each.departures.map("{:g}".format).astype("str"), existing=False)
    return pd.concat([calls[~is_open | calls.existing], each.drop_duplicates()], ignore_index=True)


def at_any_frequency(line: str) -> str:
    """Return the line that `by_frequency` made another from."""
    return line.rpartition("/")[0]


def with_transit(by_shuttle: pd.DataFrame, by_transit: pd.DataFrame, catalogue: Catalogue) -> pd.DataFrame:
    """Return the plain rides of the lines, those by transit with no line, and those by transit again for each line."""
    beside = by_transit.merge(catalogue.lines[["line", "pickup", "departures"]])
    beside["wait_minutes"] -= mean_wait(beside.pop("departures"))
    return pd.concat([by_shuttle.assign(rail=0.0), by_transit, beside], ignore_index=True)
