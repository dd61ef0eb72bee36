"""An instance's demand in product form, so that memory follows the pairs of zones and not the routes.

    ln a_ri = row term + access term (origin, pickup) + onward term (service, destination)

Every term is minutes times -θ/λ. The onward term sums over the open drop-offs.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from pnr.demand.choice import NestedLogit
from pnr.demand.options import Options, build_options
from pnr.demand.other_modes import other_minutes, share_by_car
from pnr.support import caps
from pnr.support.arrays import Flags, Floats, Ints, groups_from, starts_of
from pnr.support.ids import positions
from pnr.support.jit import kernel
from pnr.tables.instance import Instance
from pnr.tables.options import services_of


class RiderValues(NamedTuple):
    """A rider counts as the value of their `row` of trips, less that of their `leg` of access."""

    row: Floats
    leg: Floats


class ScenarioDemand(NamedTuple):
    """One scenario's rows of trips and legs of access, both grouped by origin.

    `row` and `leg` are positions in the tables of trips and of access. `by_car` is the share of a row's riders who
    would otherwise drive.
    """

    row_start: Ints
    row: Ints
    destination: Ints
    trips: Floats
    row_term: Floats
    by_car: Floats
    car_km: Floats
    access_start: Ints
    leg: Ints
    pickup: Ints
    access_term: Floats
    access_km: Floats
    nest: float

    @property
    def origins(self) -> int:
        return len(self.row_start) - 1

    @property
    def row_origin(self) -> Ints:
        return groups_from(self.row_start)

    @property
    def access_origin(self) -> Ints:
        return groups_from(self.access_start)

    @property
    def km_removed(self) -> RiderValues:
        """Only those who would have driven save a drive, but every rider drives to the lot."""
        return RiderValues(self.by_car * self.car_km, self.access_km)


class Onward(NamedTuple):
    """`ride_term[scenario, service, drop-off]`, and the legs of egress grouped by destination."""

    ride_term: Floats
    egress_start: Ints
    dropoff: Ints
    egress_term: Floats

    @property
    def destinations(self) -> int:
        return len(self.egress_start) - 1

    @property
    def egress_destination(self) -> Ints:
        return groups_from(self.egress_start)


def _grouped(group: Ints, groups: int) -> tuple[Ints, Ints]:
    """Return the positions in the order of their groups, without those of group -1, and where each group starts."""
    order = np.argsort(group, kind="stable")
    order = order[group[order] >= 0]
    return order, starts_of(group[order], groups)


def _km(table: pd.DataFrame, column: str) -> Floats:
    return table[column].to_numpy(float) if column in table else np.full(len(table), np.nan)


def build_demands(instance: Instance, choice: NestedLogit, options: Options) -> list[ScenarioDemand]:
    """Return the demand of each scenario. Origins and destinations are numbered as they first come in the trips."""
    trips = instance.trips
    access = instance.access
    per_minute = choice.per_minute
    scenarios = pd.Index(instance.scenarios.scenario)
    origin, origins = trips.origin.factorize()
    destination, _ = trips.destination.factorize()
    scenario = positions(scenarios, trips.scenario)
    row_term = per_minute * (choice.wait - other_minutes(trips, choice.theta))
    by_car = share_by_car(trips, choice.theta)
    access_scenario = positions(scenarios, access.scenario)
    access_origin = positions(origins, access.origin)
    pickup = positions(options.pickups, access.pickup)
    demands = []
    for place in range(len(scenarios)):
        rows, row_start = _grouped(np.where(scenario == place, origin, -1), len(origins))
        legs, access_start = _grouped(np.where(access_scenario == place, access_origin, -1), len(origins))
        demand = ScenarioDemand(
            row_start=row_start,
            row=rows,
            destination=destination[rows],
            trips=trips.trips.to_numpy(float)[rows],
            row_term=row_term[rows],
            by_car=by_car[rows],
            car_km=_km(trips, "car_km")[rows],
            access_start=access_start,
            leg=legs,
            pickup=pickup[legs],
            access_term=per_minute * access.minutes.to_numpy(float)[legs],
            access_km=_km(access, "km")[legs],
            nest=float(choice.nest),
        )
        demands.append(demand)
    return demands


def ride_cells(instance: Instance, options: Options) -> tuple[Flags, tuple[Ints, Ints, Ints]]:
    """Mark the rides of the options' services, and return the scenario, the service and the drop-off of each."""
    service = options.services.get_indexer(services_of(instance.ride))
    scenario = positions(pd.Index(instance.scenarios.scenario), instance.ride.scenario)
    dropoff = positions(options.dropoffs, instance.ride.dropoff)
    is_offered = service >= 0
    return is_offered, (scenario[is_offered], service[is_offered], dropoff[is_offered])


def build_onward(instance: Instance, choice: NestedLogit, options: Options) -> Onward:
    """Return the legs from the pickups onward."""
    per_minute = choice.per_minute
    scenarios = pd.Index(instance.scenarios.scenario)
    destinations = pd.Index(instance.trips.destination.unique())
    shape = (len(scenarios), len(options.services), len(options.dropoffs))
    cells = len(scenarios) * len(options.services) * max(len(options.dropoffs), len(destinations))
    caps.require_within(cells, caps.MATRIX_CELLS, "ride", "pairs of lines and places", "Use fewer sites or lines.")
    rows, cell = ride_cells(instance, options)
    ride_term = np.full(shape, -np.inf)
    ride_term[cell] = per_minute * instance.ride.minutes.to_numpy(float)[rows]
    egress = instance.egress
    legs, egress_start = _grouped(destinations.get_indexer(egress.destination), len(destinations))
    dropoff = options.dropoffs.get_indexer(egress.dropoff)[legs]
    return Onward(ride_term, egress_start, dropoff, per_minute * egress.minutes.to_numpy(float)[legs])


@kernel
def onward_terms(onward: Onward, services: Ints, is_open: Flags) -> Floats:
    """Return, by scenario, destination and service, ln Σ exp(ride term + egress term) over the open drop-offs."""
    destinations = len(onward.egress_start) - 1
    terms = np.empty((len(onward.ride_term), destinations, len(services)))
    for scenario in range(len(terms)):
        for k, service in enumerate(services):
            ride_term = onward.ride_term[scenario, service]
            for destination in range(destinations):
                best = -np.inf
                total = 0.0
                for leg in range(onward.egress_start[destination], onward.egress_start[destination + 1]):
                    term = ride_term[onward.dropoff[leg]] + onward.egress_term[leg]
                    if term == -np.inf or not is_open[onward.dropoff[leg]]:
                        continue
                    if term > best:
                        total = total * np.exp(best - term) + 1.0
                        best = term
                    else:
                        total += np.exp(term - best)
                terms[scenario, destination, k] = best + np.log(total)
    return terms


class Legs:
    """An `instance` under a `choice` model, as the arrays that the kernels take."""

    def __init__(self, instance: Instance, choice: NestedLogit) -> None:
        self.instance = instance
        self.choice = choice
        self.options = build_options(instance)
        self.onward = build_onward(instance, choice, self.options)
        self.demands = build_demands(instance, choice, self.options)
        self.probability: Floats = instance.scenarios.probability.to_numpy(float)
        self.per_minute = choice.per_minute
