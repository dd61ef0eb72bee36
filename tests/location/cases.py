"""Seeded small location instances, and their optima by an enumeration that shares no code with the package."""

from dataclasses import dataclass
from functools import cache, cached_property
from itertools import product

import numpy as np
import pandas as pd
from scipy.special import expit

import pnr
from pnr.tables.coefficients import Coefficients
from pnr.tables.instance import columns_of

_TYPES = {"text": "str", "number": float, "flag": bool}


def unchecked_instance(**tables):
    """The instance of well-formed tables, given by their columns. Checking hundreds would take longer than solving."""
    typed = {}
    for name, columns in tables.items():
        known = (column for column in columns_of(name, with_lines="options" in tables) if column.name in columns)
        typed[name] = pd.DataFrame(
            {column.name: pd.array(list(columns[column.name]), _TYPES.get(column.kind, "str")) for column in known}
        )
    instance = object.__new__(pnr.Instance)
    vars(instance).update({"options": None, "catalogue": None, "coefficients": Coefficients()}, **typed)
    return instance


@dataclass(eq=False)
class Case:
    """An instance, a choice model, and one budget as the keyword that `locate` takes."""

    instance: pnr.Instance
    choice: pnr.NestedLogit
    budget: dict

    def locate(self, **options):
        return pnr.locate(self.instance, choice=self.choice, **self.budget | {"threads": 1} | options)

    @cached_property
    def _routes(self):
        """For each row of trips: the positions of its routes' two ends, and their utilities over the alternative."""
        tables, theta = self.instance, self.choice.theta
        position = {site: k for k, site in enumerate(tables.sites.site)}
        access, ride, egress = (
            {leg[:-1]: leg[-1] for leg in zip(*(table[name].tolist() for name in (*key, "minutes")), strict=True)}
            for table, key in (
                (tables.access, ("scenario", "origin", "pickup")),
                (tables.ride, ("scenario", "pickup", "dropoff")),
                (tables.egress, ("dropoff", "destination")),
            )
        )
        rows = []
        for trip in tables.trips.itertuples():
            transit = getattr(trip, "transit_minutes", np.nan)
            other = np.logaddexp(-theta * trip.car_minutes, -np.inf if np.isnan(transit) else -theta * transit)
            found = [
                (position[i], position[j], access[s, trip.origin, i] + minutes + egress[j, trip.destination])
                for (s, i, j), minutes in ride.items()
                if s == trip.scenario and (s, trip.origin, i) in access and (j, trip.destination) in egress
            ]
            pickup, dropoff, minutes = np.array(found).reshape(-1, 3).T
            rows.append((pickup.astype(int), dropoff.astype(int), -theta * (minutes + self.choice.wait) - other))
        return rows

    def _values(self, plans, objective):
        nest, trips = self.choice.nest, self.instance.trips
        shares = np.zeros((len(plans), len(trips)))
        for row, (pickup, dropoff, utility) in enumerate(self._routes):
            if len(utility):
                masked = np.where(plans[:, pickup] & plans[:, dropoff], utility / nest, -np.inf)
                shares[:, row] = expit(nest * np.logaddexp.reduce(masked, axis=1))
        scenarios = self.instance.scenarios
        in_scenario = trips.scenario.to_numpy()[:, None] == scenarios.scenario.to_numpy()
        by_scenario = in_scenario * trips.trips.to_numpy()[:, None]
        riders, travellers = shares @ by_scenario, by_scenario.sum(axis=0)
        if objective == "expected":
            return riders @ scenarios.probability.to_numpy()
        return (riders[:, travellers > 0] / travellers[travellers > 0]).min(axis=1)

    def _fitting(self, plans):
        sites = self.instance.sites
        ((name, value),) = self.budget.items()
        price = np.where(sites.existing, 0.0, sites.role == "pickup" if name == "count" else sites.cost)
        return plans @ price <= (value * price.sum() if name == "budget_share" else value) * (1 + 1e-12)

    def _flags(self, opened):
        sites = self.instance.sites
        return (np.isin(sites.site.tolist(), list(opened)) | sites.existing.to_numpy())[None]

    def value(self, opened, objective="expected"):
        """The expected riders of a list of site ids, or their share of trips in the `worst-case` scenario."""
        return float(self._values(self._flags(opened), objective)[0])

    def fits(self, opened):
        return bool(self._fitting(self._flags(opened))[0])

    @cache  # noqa: B019
    def optimum(self, objective="expected"):
        """The highest `value` of all plans within the budget."""
        candidates = np.flatnonzero(~self.instance.sites.existing)
        plans = np.ones((2 ** len(candidates), len(self.instance.sites)), bool)
        plans[:, candidates] = np.arange(len(plans))[:, None] >> np.arange(len(candidates)) & 1
        return float(self._values(plans[self._fitting(plans)], objective).max())


def random_instance(random, pickups, dropoffs, origins=4, destinations=3, scenarios=2):
    """An instance with free and existing sites, unreachable pairs, and routes both faster and slower than the car."""
    ids = {
        "scenario": [f"s{k}" for k in range(scenarios)],
        "origin": [f"o{k}" for k in range(origins)],
        "destination": [f"z{k}" for k in range(destinations)],
        "pickup": [f"P{k}" for k in range(pickups)],
        "dropoff": [f"D{k}" for k in range(dropoffs)],
    }

    def table(*key):
        every = np.array(list(product(*(ids[name] for name in key))), object)
        kept = random.random(len(every)) < random.choice([0.5, 0.8, 1.0])
        kept[0] = True  # so that P0 to D0 is always a route
        return dict(zip(key, every[kept].T, strict=True))

    def leg(*key):
        rows = table(*key)
        return rows | {"minutes": random.uniform(0, spread, len(rows[key[0]]))}

    spread = random.choice([3.0, 10.0, 30.0])
    cost = np.r_[random.uniform(4, 12, pickups), random.uniform(4, 12, dropoffs) * random.choice([0.1, 1.0])]
    sites = {
        "site": ids["pickup"] + ids["dropoff"],
        "role": ["pickup"] * pickups + ["dropoff"] * dropoffs,
        "cost": cost.round(random.choice([0, 2])) * (random.random(len(cost)) > 0.08),
        "existing": random.random(len(cost)) < random.choice([0.0, 0.2]),
    }
    trips = table("scenario", "origin", "destination")
    count = len(trips["origin"])
    trips["trips"] = random.uniform(1, 100, count)
    trips["car_minutes"] = random.uniform(0.3, 2, count) * spread
    if random.random() < 0.3:
        trips["transit_minutes"] = np.where(random.random(count) < 0.6, trips["car_minutes"] * 1.2, np.nan)
    return unchecked_instance(
        sites=sites,
        scenarios={"scenario": ids["scenario"], "probability": random.dirichlet(np.ones(scenarios))},
        trips=trips,
        access=leg("scenario", "origin", "pickup"),
        ride=leg("scenario", "pickup", "dropoff"),
        egress=leg("dropoff", "destination"),
    )


@cache
def random_case(seed, nest=None, theta=None):
    """A case of at most 12 sites, with λ from 0.05 to 1 and θ from 0.01 to 10 unless they are given."""
    if nest or theta:
        drawn = random_case(seed)
        choice = pnr.NestedLogit(theta or drawn.choice.theta, nest or drawn.choice.nest, drawn.choice.wait)
        return Case(drawn.instance, choice, drawn.budget)
    random = np.random.default_rng(seed)
    pickups, dropoffs = random.integers(3, 9), random.integers(1, 5)
    instance = random_instance(random, pickups, dropoffs, random.integers(2, 6), scenarios=random.integers(1, 4))
    drawn_theta, drawn_nest = 10 ** random.uniform(-2, 1), random.choice([1.0, 0.5, 0.05, random.uniform(0.05, 1)])
    choice = pnr.NestedLogit(drawn_theta, float(drawn_nest), float(random.choice([0.0, 1.5])))
    price = np.where(instance.sites.existing, 0.0, instance.sites.cost)
    money = float(max(price[0] + price[pickups], np.round(random.uniform(0.15, 0.7) * price.sum())))
    budget = {"count": int(random.integers(1, pickups))} if random.random() < 0.25 else {"budget": money}
    return Case(instance, choice, budget)
