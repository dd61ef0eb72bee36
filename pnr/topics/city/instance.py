"""The scenario-weighted instance."""

from dataclasses import replace

import shapely

from pnr.city import costs as generalised
from pnr.city.congested import with_congested_km
from pnr.city.extension import extended, stand_alone
from pnr.city.geo import outline
from pnr.city.plausibility import check_parking
from pnr.city.reach import why_no_route
from pnr.city.region.costs import AllZones
from pnr.settings.forecast import Forecasting
from pnr.settings.inputs import Area
from pnr.settings.model import Costs, Limits
from pnr.settings.options import Offer
from pnr.tables.instance import Instance
from pnr.topics.city.added import legs_of, sites_to_add
from pnr.topics.city.arguments import ScenarioInputs, ZoneInputs
from pnr.topics.city.results import CityInstance, PreparedRoads, PreparedSites


def loaded_scenarios(scenarios: list[ScenarioInputs]) -> list[generalised.ScenarioLegs]:
    """Return the scenarios with their trips and legs in memory."""
    return [
        generalised.ScenarioLegs(
            scenario.name, scenario.probability, scenario.trip_factor, scenario.trips.demand, scenario.times.legs
        )
        for scenario in scenarios
    ]


def loaded_zones(inputs: ZoneInputs) -> AllZones:
    """Return a region's scenario between all its zones."""
    scenario = inputs.scenario
    assert scenario.trips.region
    legs = (inputs.journeys.full if inputs.journeys else {}) | scenario.times.full
    sites = inputs.sites.sites
    pickups = sites[sites.role == "pickup"]
    return AllZones(scenario.trips.region, legs, pickups, inputs.costs, inputs.limits, scenario.trip_factor)


def with_congested_area(
    instance: Instance,
    scenarios: list[ScenarioInputs],
    sites: PreparedSites,
    area: Area | None,
    roads: PreparedRoads | None,
) -> Instance:
    """Return the instance with its kilometres in an `area` on the `roads`, or else in the destination area."""
    shape = shapely.from_wkt(scenarios[0].trips.area_wkt)
    if area and roads:
        shape = outline(roads.roads, area, "appraisal.congested_area")
    if instance.catalogue is None or shape.is_empty:
        return instance
    places = {scenario.name: scenario.trips.demand.places for scenario in scenarios}
    return with_congested_km(instance, shape, places, sites.sites)


def build_instance(
    *,
    scenarios: list[ScenarioInputs],
    sites: PreparedSites,
    costs: Costs,
    limits: Limits,
    forecasting: Forecasting,
    offer: Offer | None = None,
    congested_area: Area | None = None,
    roads: PreparedRoads | None = None,
    earlier: CityInstance | None = None,
) -> CityInstance:
    """Given this job's `earlier` result, added sites are priced by themselves if they can be, and the fates stay."""
    loaded = loaded_scenarios(scenarios)
    table = sites.sites
    is_part = bool(earlier and offer and stand_alone(table[table.site.isin(sites.added)], table, costs, offer))
    if is_part:
        table = sites_to_add(sites)
        loaded = [replace(scenario, legs=legs_of(scenario.legs, table.site)) for scenario in loaded]
    else:
        check_parking(scenarios[0].trips.demand.places, costs.value_of_time)
    supply = generalised.supply_of(loaded, table, costs, limits, offer) if offer else None
    instance = generalised.build_instance(loaded, table, costs, limits, supply, forecasting)
    instance = with_congested_area(instance, scenarios, sites, congested_area, roads)
    if earlier:
        return CityInstance(instance=extended(earlier.instance, instance) if is_part else instance, fates=earlier.fates)
    served = generalised.has_route(instance)
    return CityInstance(
        instance=instance,
        fates=generalised.trip_fates(loaded, instance, served),
        why_no_route="" if served.any() else why_no_route(loaded, costs, limits),
        notes=tuple(supply.notes) if supply else (),
    )
