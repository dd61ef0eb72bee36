"""Generalised cost: from plain legs to a location instance, with an account of every trip."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pnr.city.geo import minutes_over
from pnr.city.options.catalogue import build_catalogue, pace_of
from pnr.city.options.mixed import transit_rides, with_transit
from pnr.city.options.offer import offered
from pnr.city.options.parcels import with_parcels
from pnr.city.options.timing import Pace, line_rides
from pnr.city.plain import on_demand_rides, parking_fees, plain_lots
from pnr.city.stations import station_notes, stations_of
from pnr.city.times import TRANSIT_RIDE
from pnr.city.trips import IN_STUDY, Demand
from pnr.demand.minutes import without_negative_minutes
from pnr.demand.utility import CONSTANT, Utility, attribute_of
from pnr.readers.options import read_options, read_shuttle_lines
from pnr.settings.forecast import Forecasting
from pnr.settings.model import Costs, Limits
from pnr.settings.options import Offer
from pnr.support.arrays import Flags
from pnr.support.ids import among, looked_up, positions
from pnr.support.matrices import as_matrix
from pnr.tables.catalogue import Catalogue
from pnr.tables.coefficients import TRANSIT_ATTRIBUTE, Coefficients, column_of
from pnr.tables.instance import Instance

USED = "used"
NO_SITE = "used, but no site is in reach"
NO_ROAD = "unreachable: no road leads there"
_PAIR = ["origin", "destination"]


@dataclass(frozen=True, eq=False)
class ScenarioLegs:
    """One scenario's trips and legs."""

    name: str
    probability: float
    trip_factor: float
    demand: Demand
    legs: Mapping[str, pd.DataFrame]


@dataclass(frozen=True, eq=False)
class Supply:
    """A study's `options`, the `catalogue` that they come from, its shuttles' `pace`, and each site's station."""

    catalogue: Catalogue
    options: pd.DataFrame
    pace: Pace
    notes: Sequence[str] = ()
    part_of: pd.Series | None = None


def timed_walks(walk: pd.DataFrame, costs: Costs) -> pd.DataFrame:
    """Return the leg `walk` with its plain `minutes`."""
    return walk.assign(minutes=minutes_over(walk.metres, costs.walk_kmh))


def _in_reach(legs: Mapping[str, pd.DataFrame], costs: Costs, limits: Limits) -> dict[str, pd.DataFrame]:
    """Return the legs with only the drives and the walks that people make, the walks in `minutes` too."""
    drive = legs["drive"]
    walk = timed_walks(legs["walk"], costs)
    return dict(legs) | {
        "drive": drive[drive.minutes <= limits.access_minutes],
        "walk": walk[walk.minutes <= limits.egress_minutes],
    }


def supply_of(
    scenarios: Sequence[ScenarioLegs], sites: pd.DataFrame, costs: Costs, limits: Limits, offer: Offer
) -> Supply:
    """Return the ways in which each pickup can be built and served."""
    legs = {scenario.name: _in_reach(scenario.legs, costs, limits) for scenario in scenarios}
    probability = {scenario.name: scenario.probability for scenario in scenarios}
    trips = scenarios[0].demand.pairs().merge(scenarios[0].legs["car"]) if offer.lines else pd.DataFrame()
    catalogue, notes = build_catalogue(trips, legs, probability, sites, offer, costs)
    own = read_options(offer.spaces.options) if offer.spaces.options else None
    part_of = None
    if offer.station_m:
        lines = read_shuttle_lines(offer.lines.table, sites) if offer.lines and offer.lines.table else None
        # A candidate for which the planner wrote options or lines stays a lot of its own.
        apart = [pickup for table in (own, lines) if table is not None for pickup in table.pickup]
        ride = _rides(scenarios[0].legs, sites, costs, None)
        part_of = stations_of(sites, ride.assign(minutes=Utility(costs).journey_minutes(ride)), offer.station_m, apart)
        catalogue = with_parcels(catalogue, sites.assign(part_of=part_of))
        notes += station_notes(sites, part_of, offer.station_m)
    return Supply(catalogue, offered(catalogue, offer, own), pace_of(offer, costs), notes, part_of)


def _priced(table: pd.DataFrame, name: str, utility: Utility, prefix: str = "") -> pd.DataFrame:
    """Return a leg's generalised `minutes`, and the values of the attributes that a fit may weigh anew."""
    fitted = {key: value for key, value in utility.values(name, table).items() if attribute_of(key).spread}
    columns = {prefix + key if prefix else column_of(key): value for key, value in fitted.items()}
    columns.pop(column_of(CONSTANT), None)
    return pd.DataFrame({"minutes": utility.minutes(name, table), **columns}, table.index, dtype=float)


def _trips(scenario: ScenarioLegs, utility: Utility) -> pd.DataFrame:
    """Return a scenario's rows of trips. What park-and-ride pays by any route is taken off the other modes."""
    car = scenario.demand.pairs().merge(scenario.legs["car"])
    places = scenario.demand.places.set_index("place")
    car["parking_fee"] = car.destination.map(parking_fees(places, utility.costs)).astype(float)
    by_any_route = _priced(car, "trip", utility)
    trips = car[[*_PAIR, "parking_fee"]].assign(
        trips=car.trips * scenario.trip_factor,
        car_minutes=utility.minutes("car", car) - by_any_route.minutes,
        car_km=car.km,
    )
    if (on_foot := scenario.legs.get("transit")) is not None:
        name = "skim" if "generalised_minutes" in on_foot else "transit"
        priced = _priced(on_foot, name, utility, TRANSIT_ATTRIBUTE).rename(columns={"minutes": "transit_minutes"})
        trips = trips.merge(on_foot[_PAIR].join(priced), how="left")
        trips["transit_minutes"] -= by_any_route.minutes
    return trips.join(by_any_route.drop(columns="minutes"))


def _rides(legs: Mapping[str, pd.DataFrame], sites: pd.DataFrame, costs: Costs, supply: Supply | None) -> pd.DataFrame:
    """Return the plain rides: on the plan's own lines, whose options hold the wait, or else as the legs give them."""
    if supply and supply.catalogue.terms.shuttles:
        ride = line_rides(supply.catalogue.stops, legs, supply.pace)
        ride = ride.assign(wait_minutes=0.0, walk_minutes=0.0, transfers=0.0)
        if TRANSIT_RIDE in legs:
            ride = with_transit(ride, transit_rides(legs, sites), supply.catalogue)
    else:
        ride = legs["ride"].drop(columns="line", errors="ignore")
        ride = ride if "wait_minutes" in ride else on_demand_rides(ride, costs)
    xy = sites.set_index("site")[["x", "y"]]
    direct_km = np.hypot(*(xy.loc[ride.pickup].to_numpy() - xy.loc[ride.dropoff].to_numpy()).T) / 1000
    return ride.assign(direct_km=np.nan_to_num(direct_km), rail=ride.get("rail", 0.0))


def _scenario_tables(
    scenario: ScenarioLegs, sites: pd.DataFrame, utility: Utility, limits: Limits, supply: Supply | None
) -> dict[str, pd.DataFrame]:
    costs = utility.costs
    legs = _in_reach(scenario.legs, costs, limits)
    drive = legs["drive"]
    lots = sites.set_index("site")
    # An option holds its own fee.
    drive["fee"] = 0.0 if supply else drive.pickup.map(lots.fee.fillna(costs.lot_fee)).astype(float)
    access = drive[["origin", "pickup", "km"]].join(_priced(drive, "access", utility))
    access["minutes"] += looked_up(access.pickup, lots.minutes)
    ride = _rides(legs, sites, costs, supply)
    ride = ride.filter(["pickup", "dropoff", "line"]).assign(ride_km=ride.direct_km, **_priced(ride, "ride", utility))
    if TRANSIT_RIDE in legs:
        # Where a line and transit both go, riders take the better.
        ride = ride.sort_values("minutes", kind="stable").drop_duplicates(["pickup", "dropoff", "line"]).sort_index()
    egress = legs["walk"].assign(minutes=utility.minutes("egress", legs["walk"]))
    by_scenario = {"trips": _trips(scenario, utility), "access": access, "ride": ride}
    return {name: table.assign(scenario=scenario.name) for name, table in by_scenario.items()} | {"egress": egress}


def build_instance(
    scenarios: Sequence[ScenarioLegs],
    sites: pd.DataFrame,
    costs: Costs,
    limits: Limits,
    supply: Supply | None = None,
    forecasting: Forecasting | None = None,
) -> Instance:
    """Return the scenario-weighted instance. With no `supply`, lots never fill and shuttles run on demand."""
    utility = Utility(costs)
    lots = plain_lots(sites, scenarios[0].demand) if costs.coefficients else sites
    sites = sites.assign(**_priced(lots, "lot", utility))
    parts = [_scenario_tables(scenario, sites, utility, limits, supply) for scenario in scenarios]
    tables = {name: pd.concat([part[name] for part in parts], ignore_index=True) for name in parts[0]}
    tables["egress"] = tables["egress"].drop_duplicates(["dropoff", "destination"])
    for name, end in (("access", "origin"), ("egress", "destination")):
        tables[name] = tables[name][among(tables[name][end], tables["trips"][end])]
    if supply and supply.part_of is not None:
        # A parcel has no routes and no cost of its own: both are those of its lot's options.
        is_parcel = (sites.role == "pickup") & ~sites.site.isin(supply.catalogue.land.pickup)
        sites = sites.assign(part_of=supply.part_of, cost=sites.cost.mask(is_parcel, 0.0))
        tables |= {name: tables[name][~tables[name].pickup.isin(sites.site[is_parcel])] for name in ("access", "ride")}
    named = [(scenario.name, scenario.probability) for scenario in scenarios]
    return Instance(
        sites=sites,
        scenarios=pd.DataFrame(named, columns=["scenario", "probability"]),
        **without_negative_minutes(tables),
        options=supply.options if supply else None,
        catalogue=supply.catalogue if supply else None,
        coefficients=Coefficients(utility.coefficients, forecasting=forecasting or Forecasting()),
    )


def _joins(table: pd.DataFrame, **ends: pd.Index) -> np.ndarray:
    """Return a matrix that is 1 where a table has a row."""
    return as_matrix(table, 1, np.float32(0), **ends)


def has_route(instance: Instance) -> Flags:
    """Mark the rows of trips that some candidates could serve."""
    trips = instance.trips
    origins, destinations = (pd.Index(trips[end].unique()) for end in ("origin", "destination"))
    pickups, dropoffs = (pd.Index(instance.ride[end].unique()) for end in ("pickup", "dropoff"))
    egress = _joins(instance.egress, dropoff=dropoffs, destination=destinations)
    served = np.zeros(len(trips), bool)
    for scenario, rows in trips.groupby("scenario").indices.items():
        access = _joins(instance.access[instance.access.scenario == scenario], origin=origins, pickup=pickups)
        ride = _joins(instance.ride[instance.ride.scenario == scenario], pickup=pickups, dropoff=dropoffs)
        cells = positions(origins, trips.origin)[rows], positions(destinations, trips.destination)[rows]
        served[rows] = (access @ (ride @ egress))[cells] > 0
    return served


def trip_fates(scenarios: Sequence[ScenarioLegs], instance: Instance, served: Flags) -> pd.DataFrame:
    """Return the `trips` of each `scenario` by the input's `row` and their `fate`. `served` rows have a route."""
    ends = instance.trips[["origin", "destination"]].assign(end=np.where(served, USED, NO_SITE))
    fates = []
    for scenario in scenarios:
        records = scenario.demand.records
        studied = records[records.fate == IN_STUDY].merge(ends[instance.trips.scenario == scenario.name], how="left")
        records = pd.concat([records[records.fate != IN_STUDY], studied.assign(fate=studied.end.fillna(NO_ROAD))])
        totals = records.groupby(["row", "fate"], as_index=False).trips.sum()
        fates.append(totals.assign(scenario=scenario.name, trips=totals.trips * scenario.trip_factor))
    return pd.concat(fates, ignore_index=True)[["scenario", "row", "trips", "fate"]]
