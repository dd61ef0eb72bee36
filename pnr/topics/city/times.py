"""Travel times, a job a scenario."""

import math

from pnr.city.matrices import matrix_times, read_skims
from pnr.city.region.merging import merged_drives, merged_journeys
from pnr.city.region.times import FullLegs, road_matrices, skimmed_matrices
from pnr.city.scenarios import roads_under
from pnr.city.times import TRANSIT_RIDE, road_times
from pnr.readers.sites import STOP
from pnr.settings.inputs import Zones
from pnr.settings.scenarios import Conditions
from pnr.topics.city.added import joined, sites_to_add
from pnr.topics.city.results import (
    PreparedRoads,
    PreparedSites,
    PreparedTrips,
    RecordedSpeeds,
    TravelTimes,
)


def build_travel_times(
    *,
    roads: PreparedRoads,
    trips: PreparedTrips,
    sites: PreparedSites,
    scenario: str,
    conditions: Conditions,
    zones: Zones | None = None,
    journeys: TravelTimes | None = None,
    records: RecordedSpeeds | None = None,
    lines: bool = False,
    earlier: TravelTimes | None = None,
    threads: int = 1,
) -> TravelTimes:
    """Given this job's `earlier` result, only the added sites are routed."""
    network = roads.roads
    demand = trips.demand
    candidates = sites_to_add(sites) if earlier else sites.sites
    notes = list[str]()
    by_timetable = journeys.legs if journeys else {}
    recorded = records.of(scenario) if records else None
    full: FullLegs = {}
    skims = read_skims(network, zones, conditions.matrices) if conditions.matrices else None
    speed = math.prod(change.factor for change in conditions.speeds)
    if skims:
        notes += skims.notes
        by_timetable = {name: table for name, table in by_timetable.items() if name not in skims.values}
    if region := trips.region:
        pickups = candidates[candidates.role == "pickup"]
        if skims:
            full = skimmed_matrices(skims, region, pickups, speed)
        else:
            network = roads_under(network, conditions, scenario, recorded)
            full = road_matrices(network, region, pickups, threads, car=not earlier)
        legs = merged_drives(region, full, pickups) | merged_journeys(region, full, pickups)
    elif skims:
        legs = matrix_times(network, demand, candidates, skims, speed, threads, lines=lines)
    else:
        network = roads_under(network, conditions, scenario, recorded)
        legs = road_times(network, demand, candidates, threads, lines=lines, only_pickups=bool(earlier))
    if journeys:
        notes += journeys.notes
        if conditions.speeds or conditions.close or conditions.observed_speeds or records:
            notes.append("A scenario's speeds and closures hold for cars only: buses keep to their timetable.")
    legs |= by_timetable
    # Parking at a place and walking on from its own stop is no ride.
    for name in legs.keys() & {"ride", TRANSIT_RIDE}:
        if (is_no_ride := legs[name].dropoff == legs[name].pickup + STOP).any():
            legs[name] = legs[name][~is_no_ride].reset_index(drop=True)
    return joined(earlier, TravelTimes(legs=legs, full=full, recorded=recorded, notes=tuple(notes)), sites)
