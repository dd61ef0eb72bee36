"""From feeds or lines to journeys."""

from dataclasses import replace

from pnr.city.region.merging import merged_journeys
from pnr.city.region.times import FullLegs, journey_matrices
from pnr.city.times import TRANSIT_RIDE
from pnr.city.transit.legs import (
    city_timetable,
    line_service,
    router_for,
    stranded_sites,
    timetable_times,
    without_lines,
)
from pnr.city.transit.stops import stations_of, walks_to_stops
from pnr.demand.utility import Utility
from pnr.settings.inputs import Transit
from pnr.settings.model import Costs
from pnr.topics.city.added import joined, sites_to_add
from pnr.topics.city.results import (
    PreparedRoads,
    PreparedSites,
    PreparedTimetable,
    PreparedTrips,
    TravelTimes,
)


def prepare_timetable(*, roads: PreparedRoads, settings: Transit, threads: int = 1) -> PreparedTimetable:
    network = roads.roads
    timetable = city_timetable(network, settings)
    walks = walks_to_stops(network, timetable.stops, timetable.stops, settings.transfer_m, threads)
    return PreparedTimetable(
        timetable=replace(timetable, notes=()), walks=walks, stations=stations_of(timetable), notes=timetable.notes
    )


def build_journeys(
    *,
    roads: PreparedRoads,
    trips: PreparedTrips,
    sites: PreparedSites,
    timetable: PreparedTimetable,
    settings: Transit,
    suspend: list[str],
    costs: Costs,
    lines: bool = False,
    earlier: TravelTimes | None = None,
    threads: int = 1,
) -> TravelTimes:
    """Given this job's `earlier` result, only the added sites are routed."""
    network = roads.roads
    candidates = sites_to_add(sites) if earlier else sites.sites
    utility = Utility(costs)
    running = without_lines(timetable.timetable, suspend)
    full: FullLegs = {}
    if region := trips.region:
        candidates = candidates[candidates.role == "pickup"]
        router = router_for(running, timetable.walks, settings, utility)
        known = earlier.full if earlier else None
        full = journey_matrices(network, region, candidates, running, router, settings, threads, known)
        legs = merged_journeys(region, full, candidates, utility, running.lines.line)
        legs["lines"] = line_service(running, settings)
    else:
        legs = timetable_times(
            network,
            trips.demand,
            candidates,
            running,
            timetable.walks,
            settings,
            utility,
            threads,
            only_pickups=bool(earlier),
        )
    notes = running.notes
    if lines and not region:
        # The leg `ride` is then a shuttle's, and a site needs no stop.
        legs[TRANSIT_RIDE] = legs.pop("ride")
    elif not earlier:
        notes = (*notes, *stranded_sites(network, candidates, running, settings))
    return joined(earlier, TravelTimes(legs=legs, full=full, notes=notes), sites)
