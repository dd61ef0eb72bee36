"""The four objectives in one form: a weight on each of the day's `Totals`.

A scenario's benefit is  Σ riders · (rider + row value - leg value) + logsum · Σ trips ln(1 + A^λ).
The objective is the weighted sum of the benefits, or the lowest weighted benefit, less the charges of what is built.
"""

from dataclasses import dataclass, replace

import numpy as np

from pnr.demand.legs import RiderValues, ScenarioDemand
from pnr.demand.loading import tally
from pnr.demand.market import Market
from pnr.demand.outcome import Equilibria
from pnr.demand.totals import Totals, congested_vehicle_km, rider_values
from pnr.location.prices import Prices
from pnr.support.arrays import Floats
from pnr.support.errors import InputError
from pnr.tables.columns import refuse, source_of
from pnr.tables.instance import Instance


@dataclass(frozen=True, eq=False)
class Objective:
    """An objective by `name`, with a `weight` for each scenario and a charge for each option and drop-off.

    `values` has, by scenario, what a rider's trip adds to `rider`, unless all riders count alike. No leg's is below 0.
    Where options differ in their fees, `rider` has the most that a rider pays at any, and `discount` is
    how much less a rider pays at each.
    """

    name: str
    weight: Floats
    option_charge: Floats
    dropoff_charge: Floats
    rider: float = 0.0
    values: list[RiderValues] | None = None
    logsum: float = 0.0
    constant: float = 0.0
    discount: Floats | None = None

    @property
    def is_worst_case(self) -> bool:
        return self.name == "worst-case"

    def rider_values(self, market: Market, scenario: int) -> RiderValues:
        """Return all that a scenario's riders are worth, before any discount."""
        demand = market.demands[scenario]
        if self.values is None:
            return RiderValues(np.full(len(demand.row), self.rider), np.zeros(len(demand.leg)))
        return self.values[scenario]._replace(row=self.rider + self.values[scenario].row)

    def lot_benefits(self, market: Market, found: Equilibria) -> Floats:
        """Return what the riders of each lot are worth, by scenario and lot."""
        benefits = (self.rider - (0.0 if self.discount is None else self.discount[found.chosen])) * found.riders
        for scenario, values in enumerate(self.values or ()):
            utility = found.utility + found.log_z[scenario]
            benefits[scenario] += tally(market.demands[scenario], found.lots[scenario], utility, values).value
        return benefits

    def parts(self, found: Equilibria, lot_benefits: Floats) -> Floats:
        """Return each scenario's weighted benefit."""
        logsums = np.array([scenario.logsum for scenario in found.settled])
        return self.weight * (lot_benefits.sum(axis=1) + self.logsum * logsums)

    def total(self, found: Equilibria, parts: Floats) -> float:
        """Return the objective."""
        if self.is_worst_case:
            return float(parts[self.weight > 0].min(initial=1.0 if self.weight.any() else 0.0))
        charges = self.option_charge[found.solution.chosen].sum() + self.dropoff_charge[found.solution.dropoffs].sum()
        return float(parts.sum() - charges + self.constant)

    def value(self, market: Market, found: Equilibria) -> float:
        """Return the objective of a plan in equilibrium."""
        return self.total(found, self.parts(found, self.lot_benefits(market, found)))


def require_columns(instance: Instance, needed_by: str, **columns: str) -> None:
    """Refuse an instance in which a column, given by its table's name, is absent or has a blank."""
    for name, column in columns.items():
        table = getattr(instance, name)
        if column not in table:
            raise InputError(f'{source_of(table)}, header: there is no column "{column}". Add it for {needed_by}.')
        refuse(table, table[column].isna(), f"{column} is missing. Fill it in for {needed_by}.")


def require_priced(instance: Instance, prices: Prices) -> None:
    """Refuse an instance that lacks a quantity on which the benefits depend at some prices."""
    if prices.value_of_km:
        require_columns(instance, "a value_of_km above 0", trips="car_km", access="km")
    if prices.parking_cost_share < 1:
        require_columns(instance, "a parking_cost_share below 1", trips="parking_fee")


def _weighted_values(instance: Instance, demand: ScenarioDemand, weights: Totals) -> RiderValues:
    """The bound takes a row's value as the most that its riders are worth, so each origin's best leg counts as 0."""
    row = np.zeros(len(demand.row))
    leg = np.zeros(len(demand.leg))
    for name, values in rider_values(instance, demand).items():
        row += getattr(weights, name) * values.row
        leg += getattr(weights, name) * values.leg
    least = np.full(demand.origins, np.inf)
    np.minimum.at(least, demand.access_origin, leg)
    least[least == np.inf] = 0.0
    return RiderValues(row - least[demand.row_origin], leg - least[demand.access_origin])


def _weighted(name: str, market: Market, weights: Totals) -> Objective:
    """Return the objective  Σ weight · total  of an average day."""
    options = market.options
    instance = market.instance
    traffic = weights.vehicle_km * options.vehicle_km + weights.congested_vehicle_km * congested_vehicle_km(
        instance, options
    )
    fees = weights.fees * options.fee
    most = fees.max() if len(fees) else 0.0
    return Objective(
        name,
        market.probability,
        option_charge=0.0 - traffic,
        dropoff_charge=np.zeros(len(options.dropoffs)),
        rider=float(weights.riders + most),
        values=[_weighted_values(instance, demand, weights) for demand in market.demands],
        logsum=weights.logsum / market.choice.theta,
        discount=most - fees if (fees < most).any() else None,
    )


def _net_benefit(market: Market, prices: Prices) -> Objective:
    options = market.options
    capital = prices.annuity * options.cost + (prices.shuttle_annuity - prices.annuity) * options.shuttle_cost
    benefit = _weighted("net-benefit", market, prices.weights())
    objective = replace(
        benefit,
        option_charge=benefit.option_charge + capital + options.yearly_cost,
        dropoff_charge=prices.annuity * options.dropoff_cost,
    )
    return replace(objective, constant=-objective.value(market, market.settle(options.today)))


def build_objective(market: Market, name: str, prices: Prices | None = None) -> Objective:
    """Return an objective of `locate` by name. `net-benefit` needs `prices`."""
    options = market.options
    free = (np.zeros(len(options.cost)), np.zeros(len(options.dropoffs)))
    if name == "expected":
        return Objective(name, market.probability, *free, rider=1.0)
    if name == "worst-case":
        trips = np.array([demand.trips.sum() for demand in market.demands])
        # A scenario without trips has no share, and weighs nothing.
        return Objective(name, 1 / np.where(trips > 0, trips, np.inf), *free, rider=1.0)
    if name == "car-km":
        require_columns(market.instance, "the car-km objective", trips="car_km", access="km")
        return _weighted(name, market, Totals(car_km=1.0, vehicle_km=-1.0))
    if prices is None:
        raise InputError("The net-benefit objective needs prices. Give them, as in Prices(value_of_time=12).")
    require_priced(market.instance, prices)
    return _net_benefit(market, prices.on(market.instance))
