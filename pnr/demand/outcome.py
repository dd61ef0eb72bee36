"""A plan in equilibrium: as arrays for the solver, and as tables for everyone else."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from pnr.demand.competition import Competition
from pnr.demand.flows import ENDS, flows
from pnr.demand.loading import OpenLots, Tally
from pnr.demand.newton import Settled
from pnr.demand.options import Solution
from pnr.demand.totals import Totals, ValuedLegs, congested_vehicle_km
from pnr.support.arrays import Floats, Ints
from pnr.support.errors import require_among


@dataclass(frozen=True, eq=False)
class Equilibria:
    """The `chosen` options that can take riders, each a lot, with each scenario's `lots` and `settled` prices."""

    solution: Solution
    chosen: Ints
    utility: Floats
    capacity: Floats
    lots: list[OpenLots]
    settled: list[Settled]

    @cached_property
    def log_z(self) -> Floats:
        """By scenario and lot."""
        return np.array([scenario.log_z for scenario in self.settled])

    @cached_property
    def riders(self) -> Floats:
        """By scenario and lot."""
        return np.array([scenario.riders for scenario in self.settled])

    def full_utility(self, pickups: Ints, capacity: Floats) -> Floats:
        """Guess, by scenario, the utility at which lots of some capacity would fill: inf if this plan cannot tell."""
        guess = np.full((len(self.settled), len(pickups)), np.inf)
        lot = self.lots[0].of_pickup[pickups]
        known = np.flatnonzero((lot >= 0) & (capacity < np.inf))
        lot = lot[known]
        log_z = self.log_z[:, lot]
        growth = np.log(capacity[known] / self.capacity[lot], where=self.capacity[lot] < np.inf, out=0.0 * lot)
        guess[:, known] = np.where(log_z < 0, self.utility[lot] + log_z + growth, np.inf)
        return guess


class Outcome:
    """What a plan gives. A scenario's figures are its own, not weighted by its probability."""

    def __init__(self, market: ValuedLegs, equilibria: Equilibria) -> None:
        self._market = market
        self._equilibria = equilibria
        options = market.options
        solution = equilibria.solution
        self.solution = solution
        self.cost = options.cost_of(solution)
        self.yearly_cost = float(options.yearly_cost[solution.chosen].sum())
        self.vehicle_km = float(options.vehicle_km[solution.chosen].sum())
        self.expected_riders = float(market.probability @ equilibria.riders.sum(axis=1))

    @cached_property
    def open(self) -> list[str]:
        """The open sites, in the instance's order."""
        options = self._market.options
        pickups = options.pickups[options.pickup[self.solution.chosen]]
        opened = {*pickups.tolist(), *options.dropoffs[self.solution.dropoffs].tolist()}
        return [site for site in self._market.instance.sites.site.tolist() if site in opened]

    @cached_property
    def options(self) -> dict[str, str]:
        """The option in force, by pickup."""
        return self._market.options.names(self.solution)

    def _by_pickup(self, by_lot: Floats) -> pd.DataFrame:
        options = self._market.options
        opened = options.pickup[self._equilibria.solution.chosen]
        values = np.zeros((len(by_lot), len(options.pickups)))
        values[:, options.pickup[self._equilibria.chosen]] = by_lot
        scenarios = pd.Index(self._market.instance.scenarios.scenario)
        return pd.DataFrame(values[:, opened], scenarios, options.pickups[opened].rename("pickup"))

    def competition(self, scenario: int) -> Competition:
        """Return the lots of a scenario, by its position, with their prices in their utility."""
        found = self._equilibria
        return Competition(self._market.demands[scenario], found.lots[scenario], found.utility + found.log_z[scenario])

    @cached_property
    def _tallies(self) -> list[Tally]:
        return [self.competition(scenario).tally() for scenario in range(len(self._market.demands))]

    @cached_property
    def riders(self) -> pd.DataFrame:
        """Riders, with a row for each scenario and a column for each open pickup."""
        return self._by_pickup(self._equilibria.riders)

    @cached_property
    def price(self) -> pd.DataFrame:
        """The shadow price in minutes, like `riders`. It is above 0 only at a full lot."""
        return self._by_pickup(np.abs(self._equilibria.log_z / self._market.per_minute))

    @cached_property
    def turned_away(self) -> pd.DataFrame:
        """How many more would come to each lot if it alone had room for all, like `riders`."""
        log_z = self._equilibria.log_z
        # A lot with room turns nobody away, and an infinite term spares the work.
        lifted = np.where(log_z < 0, -log_z, -np.inf)
        unpriced = np.array([self.competition(scenario).alone(terms) for scenario, terms in enumerate(lifted)])
        return self._by_pickup(np.maximum(unpriced - self._equilibria.riders, 0.0))

    @cached_property
    def from_car(self) -> pd.DataFrame:
        """The riders who would otherwise drive, like `riders`. The rest would walk to transit."""
        return self._by_pickup(np.array([counted.from_car for counted in self._tallies]))

    @cached_property
    def car_km(self) -> pd.DataFrame:
        """Car-km removed one way, net of all drives to the lot, like `riders`. NaN if the instance lacks them."""
        return self._by_pickup(np.array([counted.value for counted in self._tallies]))

    @cached_property
    def logsum(self) -> pd.Series:
        """By scenario, the minutes that park-and-ride is worth to travellers one way: Σ trips · ln(1 + A^λ) / θ."""
        minutes = [scenario.logsum / self._market.choice.theta for scenario in self._equilibria.settled]
        return pd.Series(minutes, self.riders.index, name="logsum")

    @cached_property
    def totals(self) -> Totals:
        """The sums of an average day."""
        market = self._market
        found = self._equilibria
        sums: defaultdict[str, float] = defaultdict(float)
        for probability, by_total, counted in zip(market.probability, market.rider_values, self._tallies, strict=True):
            for name, values in by_total.items():
                sums[name] += float(probability * (counted.by_row @ values.row - counted.by_leg @ values.leg))
        return Totals(
            riders=self.expected_riders,
            logsum=float(market.probability @ self.logsum.to_numpy()),
            fees=float(market.probability @ found.riders @ market.options.fee[found.chosen]),
            vehicle_km=self.vehicle_km,
            congested_vehicle_km=float(
                congested_vehicle_km(market.instance, market.options)[self.solution.chosen].sum()
            ),
            **sums,
        )

    def slopes(self, scenario: str) -> pd.DataFrame:
        """Return how the riders of each lot (rows) change with a minute more at each (columns), at fixed prices."""
        options = self._market.options
        pickups = options.pickups[options.pickup[self._equilibria.chosen]]
        slopes = self._equilibria.settled[self.riders.index.get_loc(scenario)].slopes * self._market.per_minute
        table = pd.DataFrame(slopes, pickups, pickups)
        return table.reindex(index=self.riders.columns, columns=self.riders.columns, fill_value=0.0)

    def row_riders(self) -> Floats:
        """Return the riders of each row of the instance's `trips`."""
        riders = np.zeros(len(self._market.instance.trips))
        for demand, counted in zip(self._market.demands, self._tallies, strict=True):
            riders[demand.row] = counted.by_row
        return riders

    def leg_riders(self) -> Floats:
        """Return the riders of each row of the instance's `access`."""
        riders = np.zeros(len(self._market.instance.access))
        for demand, counted in zip(self._market.demands, self._tallies, strict=True):
            riders[demand.leg] = counted.by_leg
        return riders

    def flows(self, *by: str) -> pd.DataFrame:
        """Return `riders` and `from_car` by scenario, pickup and any of `origin`, `destination` and `dropoff`.

        With all three there is a row for each route, which can be many in a region.
        """
        for end in by:
            require_among("column", end, ENDS)
        market = self._market
        options = market.options
        chosen = self._equilibria.chosen
        parts = []
        for scenario, ride_term in enumerate(market.onward.ride_term[:, options.service[chosen]]):
            part = flows(self.competition(scenario), market.onward, ride_term, self.solution.dropoffs, by)
            parts.append(part.assign(scenario=scenario, pickup=options.pickup[chosen[part.lot]]))
        table = pd.concat(parts, ignore_index=True)
        ids = {
            "scenario": market.instance.scenarios.scenario,
            "origin": market.instance.trips.origin.unique(),
            "destination": market.instance.trips.destination.unique(),
            "pickup": options.pickups,
            "dropoff": options.dropoffs,
        }
        named = {end: pd.Index(known)[table[end].to_numpy()] for end, known in ids.items() if end in table}
        return pd.DataFrame(named).assign(riders=table.riders, from_car=table.from_car)
