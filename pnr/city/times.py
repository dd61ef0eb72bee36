"""Plain minutes and kilometres of every leg, before any cost or limit."""

import numpy as np
import pandas as pd

from pnr.city.routing import driving, least_costs, walk_metres
from pnr.city.trips import Demand
from pnr.support import caps
from pnr.support.arrays import Floats
from pnr.support.ids import among
from pnr.tables.roads import Roads

Legs = dict[str, pd.DataFrame]
# The leg between sites by timetable, in a study whose `ride` is by shuttle.
TRANSIT_RIDE = "transit_ride"


def long_form(starts: pd.DataFrame, ends: pd.DataFrame, names: tuple[str, str], **values: Floats) -> pd.DataFrame:
    """Return matrices between sites or places as a table, with a row wherever the first of them is finite."""
    row, column = np.nonzero(np.isfinite(next(iter(values.values()))))
    rows, columns = (table["site" if "site" in table else "place"].array for table in (starts, ends))
    ids = {names[0]: rows.take(row), names[1]: columns.take(column)}
    return pd.DataFrame(ids | {name: matrix[row, column] for name, matrix in values.items()})


def trip_ends(demand: Demand, sites: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """Return the origins, pickups, drop-offs and destinations."""
    pairs = demand.pairs()
    places = demand.places
    origins, destinations = (places[among(places.place, pairs[end])] for end in ("origin", "destination"))
    cells = max(len(origins), len(destinations)) * max(len(destinations), len(sites))
    caps.require_within(cells, caps.MATRIX_CELLS, "trips", "pairs of places", "Gather the trips into zones.")
    return origins, sites[sites.role == "pickup"], sites[sites.role == "dropoff"], destinations


def walk_times(roads: Roads, dropoffs: pd.DataFrame, destinations: pd.DataFrame, threads: int) -> pd.DataFrame:
    """Return the `metres` on foot from each drop-off to each destination."""
    metres = walk_metres(roads, dropoffs, destinations, threads)
    return long_form(dropoffs, destinations, ("dropoff", "destination"), metres=metres)


def road_times(
    roads: Roads, demand: Demand, sites: pd.DataFrame, threads: int, *, lines: bool = False, only_pickups: bool = False
) -> Legs:
    """Return the legs by the fastest roads: `car` all the way, `drive` to a pickup, `ride` by shuttle, and `walk`.

    Shuttle `lines` also need the leg `onward`, from each drop-off to each site. With `only_pickups`, the legs
    that touch no pickup are left out.
    """
    origins, pickups, dropoffs, destinations = trip_ends(demand, sites)
    arcs = driving(roads)
    links = roads.links

    def leg(starts: pd.DataFrame, ends: pd.DataFrame, names: tuple[str, str]) -> pd.DataFrame:
        by_link = links.minutes.to_numpy(), links.length_m.to_numpy() / 1000
        minutes, km = least_costs(arcs, *by_link, starts.node.to_numpy(), ends.node.to_numpy(), threads)
        return long_form(starts, ends, names, minutes=minutes, km=km)

    legs = {"drive": leg(origins, pickups, ("origin", "pickup")), "ride": leg(pickups, dropoffs, ("pickup", "dropoff"))}
    if lines:
        legs["onward"] = leg(dropoffs, pickups if only_pickups else sites, ("dropoff", "site"))
    if only_pickups:
        return legs
    car = demand.pairs()[["origin", "destination"]].merge(leg(origins, destinations, ("origin", "destination")))
    return legs | {"car": car, "walk": walk_times(roads, dropoffs, destinations, threads)}
