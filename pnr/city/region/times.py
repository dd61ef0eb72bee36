"""A region's legs as matrices between all its zones. A ride goes from a pickup all the way to a destination."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from pnr.city.matrices import Skims
from pnr.city.region.zones import Region
from pnr.city.routing import driving, least_costs
from pnr.city.transit.headway_router import HeadwayRouter
from pnr.city.transit.router import BaseRouter, Journeys
from pnr.city.transit.stops import walks_to_stops
from pnr.city.transit.strategies import PARTS
from pnr.settings.inputs import Transit, seconds_of
from pnr.support.jit import in_threads
from pnr.tables.roads import Roads
from pnr.tables.timetable import Timetable

# The columns of a leg's table, each as a matrix. The first is infinite where the leg is out of reach.
FullLeg = dict[str, np.ndarray]
FullLegs = dict[str, FullLeg]
JOURNEY_PARTS = ("minutes", "wait_minutes", "walk_minutes", "transfers")
AT_STOPS = "at_stops"
_DESTINATIONS_AT_ONCE = 32
# So many journeys from a stop to a destination take 700 MB.
_MOST_KEPT_JOURNEYS = 25_000_000


def road_matrices(roads: Roads, region: Region, pickups: pd.DataFrame, threads: int, *, car: bool = True) -> FullLegs:
    """Return the leg `drive` by the fastest roads, and if asked the leg `car`."""
    by_link = roads.links.minutes.to_numpy(), roads.links.length_m.to_numpy() / 1000
    ends = np.concatenate([pickups.node, region.destinations.node[: None if car else 0]])
    found = least_costs(driving(roads), *by_link, region.origins.node.to_numpy(), ends, threads)
    legs = zip(("drive", "car") if car else ("drive",), np.split(found, [len(pickups)], axis=2), strict=False)
    return {name: {"minutes": minutes.astype(np.float32), "km": km.astype(np.float32)} for name, (minutes, km) in legs}


def skimmed_matrices(skims: Skims, region: Region, pickups: pd.DataFrame, speed: float) -> FullLegs:
    """Return the legs that a regional model's own matrices give. `speed` scales that of cars."""
    origins = region.origins
    destinations = region.destinations
    legs = {"car": skims.between("car", origins, destinations), "drive": skims.between("car", origins, pickups)}
    for leg in legs.values():
        leg["minutes"] = leg["minutes"] / speed
    if "ride" in skims.values:
        ride = skims.between("ride", pickups, destinations)
        legs["ride"] = ride | dict.fromkeys((*JOURNEY_PARTS[1:], "rail"), np.zeros_like(ride["km"]))
    if "transit" in skims.values:
        legs["transit"] = {"generalised_minutes": skims.between("transit", origins, destinations)["minutes"]}
    return {name: {part: values.astype(np.float32) for part, values in leg.items()} for name, leg in legs.items()}


def _out_of_reach(parts: Iterable[str], starts: pd.DataFrame, region: Region) -> FullLeg:
    leg = {part: np.zeros((len(starts), len(region.destinations)), np.float32) for part in parts}
    leg["minutes"][:] = np.inf
    return leg


def _fill(leg: FullLeg, found: Journeys, first: int = 0) -> None:
    """Put into a leg those of some journeys that start at its rows, which are the places from `first` on."""
    own = (found.start >= first) & (found.start < first + len(leg["minutes"]))
    in_reach = np.isfinite(found.parts["minutes"][own])
    cells = np.ix_(found.start[own] - first, found.end)
    for part, values in leg.items():
        values[cells] = np.where(in_reach, found.parts[part][own], np.inf if part == "minutes" else 0.0)


def journey_matrices(
    roads: Roads,
    region: Region,
    pickups: pd.DataFrame,
    timetable: Timetable,
    router: BaseRouter,
    settings: Transit,
    threads: int,
    earlier: FullLegs | None = None,
) -> FullLegs:
    """Return the legs `ride` and `transit`, with the walks at both ends. `line` is a position in the lines.

    On lines with headways, `AT_STOPS` has the journeys from every stop, so that a site that is added later needs no
    search. Given the `earlier` legs of other pickups, only `ride` is found.
    """
    starts = walks_to_stops(roads, pickups, timetable.stops, settings.transfer_m, threads)
    legs = {"ride": _out_of_reach((*JOURNEY_PARTS, "km", "line"), pickups, region)}
    if earlier and AT_STOPS in earlier:
        assert isinstance(router, HeadwayRouter)
        stops, position = np.unique(starts.stop, return_inverse=True)
        at_stops = np.ascontiguousarray(earlier[AT_STOPS]["parts"][stops].swapaxes(0, 1), float)
        _fill(legs["ride"], router.by_best_stop(starts.assign(stop=position), np.arange(len(at_stops)), at_stops))
        return _with_rail(legs, timetable)
    kept = None
    if not earlier:
        # One search towards a destination serves both the pickups and the homes.
        from_homes = walks_to_stops(roads, region.origins, timetable.stops, settings.walk_m, threads)
        starts = pd.concat([starts, from_homes.assign(place=from_homes.place + len(pickups))], ignore_index=True)
        legs["transit"] = _out_of_reach(JOURNEY_PARTS, region.origins, region)
        if isinstance(router, HeadwayRouter) and len(region.destinations) * len(timetable.stops) <= _MOST_KEPT_JOURNEYS:
            kept = np.full((len(timetable.stops), len(region.destinations), PARTS), np.inf, np.float32)
    to_ends = walks_to_stops(roads, region.destinations, timetable.stops, settings.walk_m, threads)
    first, last = map(seconds_of, settings.window)

    def search(ends: pd.DataFrame) -> None:
        if kept is not None and isinstance(router, HeadwayRouter):
            end, at_stops = router.at_stops(ends, 1)
            kept[:, end] = at_stops.swapaxes(0, 1)
            found = router.by_best_stop(starts, end, at_stops)
        else:
            found = router.between(starts, ends, (first, last), 1)
        for name, leg in legs.items():
            _fill(leg, found, 0 if name == "ride" else len(pickups))

    in_threads(search, [ends for _, ends in to_ends.groupby(to_ends.place // _DESTINATIONS_AT_ONCE)], threads)
    return _with_rail(legs, timetable) | ({} if kept is None else {AT_STOPS: {"parts": kept}})


def _with_rail(legs: FullLegs, timetable: Timetable) -> FullLegs:
    ride = legs["ride"]
    rail = timetable.lines.rail.to_numpy(np.float32)[ride["line"].astype(int)] * np.isfinite(ride["minutes"])
    return legs | {"ride": ride | {"rail": rail}}
