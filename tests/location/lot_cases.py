"""Seeded small instances with options, and their optima by an enumeration that shares no code with the package."""

from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import product

import numpy as np
import pandas as pd

import pnr
from tests.location.cases import unchecked_instance

OBJECTIVES = ("expected", "worst-case", "car-km", "net-benefit")


@dataclass(eq=False)
class LotCase:
    """An instance as plain records, a choice model, and the other arguments of `locate`."""

    tables: dict
    choice: pnr.NestedLogit
    arguments: dict

    @cached_property
    def instance(self):
        tables = {name: rows for name, rows in self.tables.items() if rows}
        return unchecked_instance(
            **{name: {column: [row[column] for row in rows] for column in rows[0]} for name, rows in tables.items()}
        )

    def locate(self, **more):
        return pnr.locate(self.instance, choice=self.choice, **self.arguments | {"threads": 1, "gap": 0} | more)

    def _sites(self, role):
        return [site for site in self.tables["sites"] if site["role"] == role]

    def _offered(self, pickup):
        free = {"option": None, "pickup": pickup["site"], "cost": 0, "yearly_cost": 0, "capacity": np.nan}
        free |= {"minutes": 0, "line": None, "vehicle_km": 0, "fee": 0, "existing": pickup["existing"]}
        return [option for option in self.tables["options"] if option["pickup"] == pickup["site"]] or [free]

    def plan_of(self, opened=(), options=None):
        """A plan as its options, None for a shut pickup, and the set of its drop-offs."""
        lots = []
        for pickup in self._sites("pickup"):
            offered = self._offered(pickup)
            named = [o for o in offered if o["option"] == (options or {}).get(pickup["site"], False)]
            plain = [o for o in offered if o["existing"] or (o["option"] is None and pickup["site"] in opened)]
            lots.append([*named, *plain, None][0])
        return lots, {site["site"] for site in self._sites("dropoff") if site["existing"] or site["site"] in opened}

    def costs(self, plan):
        """A plan's capital cost, yearly cost and count of new pickups."""
        lots = [lot for lot in plan[0] if lot and not lot["existing"]]
        opened = {lot["pickup"] for lot in lots} | plan[1]
        sites = [site for site in self.tables["sites"] if site["site"] in opened and not site["existing"]]
        capital = sum(item["cost"] for item in lots + sites)
        return capital, sum(lot["yearly_cost"] for lot in lots), sum(site["role"] == "pickup" for site in sites)

    def fits(self, plan):
        lines = {(lot["pickup"], lot["line"]) for lot in plan[0] if lot and lot["line"]}
        stops = {ride["dropoff"] for ride in self.tables["ride"] if (ride["pickup"], ride["line"]) in lines}
        budgets = (self.arguments.get(name) for name in ("budget", "yearly_budget", "count"))
        within = (
            budget is None or used <= budget + 1e-9 for used, budget in zip(self.costs(plan), budgets, strict=True)
        )
        return stops <= plan[1] and all(within)

    @cached_property
    def plans(self):
        """Every plan within the budgets."""
        lots = [self._offered(pickup) + [None] * (not pickup["existing"]) for pickup in self._sites("pickup")]
        ends = [[site["site"]] + [None] * (not site["existing"]) for site in self._sites("dropoff")]
        every = ((list(chosen), set(opened) - {None}) for chosen in product(*lots) for opened in product(*ends))
        return [plan for plan in every if self.fits(plan)]

    @cache  # noqa: B019
    def _attraction(self, pickup, line, minutes, dropoffs):
        """By row of trips, the sum of a over one lot's routes."""
        theta, nest, wait = self.choice.theta, self.choice.nest, self.choice.wait
        sums = []
        for trip in self.tables["trips"]:
            scenario = trip["scenario"]
            other = np.logaddexp(-theta * trip["car_minutes"], -theta * np.nan_to_num(trip["transit_minutes"], nan=1e9))
            legs = [
                (
                    self._legs["access"].get((scenario, trip["origin"], pickup), np.inf),
                    self._legs["ride"].get((scenario, pickup, dropoff, line), np.inf),
                    self._legs["egress"].get((dropoff, trip["destination"]), np.inf),
                )
                for dropoff in dropoffs
            ]
            sums.append(sum(np.exp((-theta * (sum(route) + minutes + wait) - other) / nest) for route in legs))
        return sums

    @cached_property
    def _legs(self):
        def key(row):
            return tuple(value for name, value in row.items() if name not in ("minutes", "km", "congested_km"))

        return {name: {key(row): row["minutes"] for row in self.tables[name]} for name in ("access", "ride", "egress")}

    def settle(self, plans):
        """Scale each z by capacity over riders until it settles. Return the riders by plan, row and lot, A and z."""
        trips = np.array([trip["trips"] for trip in self.tables["trips"]])
        a = np.zeros((len(plans), len(trips), len(plans[0][0])))
        capacity = np.full((len(plans), 1, a.shape[2]), np.inf)
        for k, (lots, dropoffs) in enumerate(plans):
            for i, lot in enumerate(lots):
                if lot and lot["capacity"] != 0:
                    a[k, :, i] = self._attraction(lot["pickup"], lot["line"], lot["minutes"], frozenset(dropoffs))
                    capacity[k, 0, i] = np.inf if np.isnan(lot["capacity"]) else lot["capacity"]
        z = np.ones((len(plans), len(self._in_scenario), a.shape[2]))

        def load(which):
            terms = a[which] * z[which][:, self._in_scenario.argmax(axis=0)]
            total = terms.sum(axis=2) + 1e-300
            odds = total**self.choice.nest
            return terms * (trips * odds / (1 + odds) / total)[:, :, None], np.where(total > 1e-300, total, 0)

        moving = np.arange(len(plans))
        while len(moving):
            with np.errstate(divide="ignore", over="ignore"):
                moved = np.minimum(1, z[moving] * (capacity[moving] / (self._in_scenario @ load(moving)[0])))
            change = np.abs(moved / z[moving] - 1).max(axis=(1, 2))
            z[moving] = moved
            moving = moving[change > 1e-10]
        return (*load(slice(None)), z)

    @cached_property
    def _in_scenario(self):
        names = [scenario["scenario"] for scenario in self.tables["scenarios"]]
        return np.array([[trip["scenario"] == name for trip in self.tables["trips"]] for name in names], float)

    def values(self, plans):
        """The objective of each plan, by the formulas."""
        objective = self.arguments["objective"]
        rows = pd.DataFrame(self.tables["trips"])
        riders, total, _ = self.settle([self.plan_of(), *plans])
        weight = np.array([scenario["probability"] for scenario in self.tables["scenarios"]]) @ self._in_scenario
        if objective == "expected":
            return (riders.sum(axis=2) @ weight)[1:]
        if objective == "worst-case":
            travellers = self._in_scenario @ rows.trips.to_numpy()
            return (riders.sum(axis=2) @ self._in_scenario[travellers > 0].T / travellers[travellers > 0]).min(axis=1)[
                1:
            ]
        by_car = 1 / (1 + np.exp(self.choice.theta * (rows.car_minutes - rows.transit_minutes.fillna(np.inf))))
        from_car = riders.sum(axis=2) * by_car.to_numpy()

        def removed(all_the_way, to_the_lot):
            km = {(leg["scenario"], leg["origin"], leg["pickup"]): leg[to_the_lot] for leg in self.tables["access"]}
            to_lot = [[km.get((row.scenario, row.origin, site["site"]), 0) for site in self._sites("pickup")]
                      for row in rows.itertuples()]  # fmt: skip
            return (from_car * rows[all_the_way].to_numpy() - (riders * to_lot).sum(axis=2)) @ weight

        def of_lots(name):
            return np.array([[lot.get(name, 0) if lot else 0 for lot in lots] for lots, _ in [self.plan_of(), *plans]])

        car_km = removed("car_km", "km")
        shuttle_km = of_lots("vehicle_km").sum(axis=1)
        if objective == "car-km":
            return (car_km - shuttle_km)[1:]
        prices = self.arguments["prices"]
        minutes = np.log1p(total**self.choice.nest) @ (weight * rows.trips.to_numpy()) / self.choice.theta
        parking = from_car @ (weight * rows.parking_fee.to_numpy())
        fees = (riders * (of_lots("fee")[:, None] + prices.fee / 2)).sum(axis=2) @ weight
        driving = prices.per_km * car_km
        money = parking + driving - prices.fare * from_car @ weight - fees
        hours = minutes / 60 - money / (prices.choice_value_of_time or prices.value_of_time)
        traffic = car_km + (prices.congested_weight - 1) * removed("car_congested_km", "congested_km")
        traffic -= prices.shuttle_weight * shuttle_km
        # No payment is in this sum: only time, and what is really used up.
        one_way = prices.value_of_time * hours + driving + prices.parking_cost_share * parking
        a_year = 2 * prices.days * (one_way + prices.value_of_km * traffic)
        annuity = 1 / sum((1 + prices.discount_rate) ** -year for year in range(1, int(prices.years) + 1))
        return a_year[1:] - a_year[0] - np.array([self.costs(plan) for plan in plans]) @ [annuity, 1, 0]

    @cached_property
    def every_value(self):
        return self.values(self.plans)


def _options(random, pickup, lines, demand):
    offered = []
    for k in range(random.integers(1, 4) + pickup["existing"]):
        is_today = pickup["existing"] and k == 0
        capacity = random.choice([np.nan, 0, *(demand * random.uniform(0.05, 1.2, 10))])
        line = None if is_today else lines[random.integers(len(lines))]
        offered.append(
            {"option": f"o{k}", "pickup": pickup["site"], "existing": is_today, "line": line}
            | {"capacity": capacity * (0.5 if is_today else 1), "minutes": random.choice([0, 2, random.uniform(0, 6)])}
            | {"cost": float(random.integers(0, 8)), "yearly_cost": float(random.integers(0, 5))}
            | {"vehicle_km": random.uniform(0, 5) * (line is not None)}
        )
    return offered


def _add_accounts(random, tables, arguments):
    """Add parking, fees and congested kilometres, large enough that some riders do harm."""
    scale = arguments["prices"].value_of_time / 6 if "prices" in arguments else 1.0
    for trip in tables["trips"]:
        trip |= {"parking_fee": scale * random.uniform(0, 1.5), "car_congested_km": trip["car_km"] * random.random()}
    for leg in tables["access"]:
        leg["congested_km"] = leg["km"] * random.random()
    for option in tables["options"]:
        option["fee"] = scale * random.choice([0, 0, 0.3])
    if "prices" in arguments:
        prices = arguments["prices"]
        arguments["prices"] = replace(
            prices,
            parking_cost_share=random.choice([0, 0.4, 1]),
            congested_weight=random.choice([1, 3]),
            shuttle_weight=2,
            per_km=0.05 * scale,
            choice_value_of_time=prices.value_of_time * random.choice([0.5, 1, 2]),
        )


@cache
def lot_case(seed, pickups=None, dropoffs=None):
    """A case with λ from 0.1 to 1, existing and full lots, lines, both budgets, and each objective in turn."""
    random = np.random.default_rng(seed)
    pickups = pickups or random.integers(3, 6)
    dropoffs = dropoffs or random.integers(1, 4)
    spread = random.choice([4.0, 12.0, 30.0])
    is_old = random.choice([0.0, 0.4, 0.7], 2)
    sites = [
        {"site": f"{letter}{k}", "role": role, "cost": float(random.integers(1, highest_cost))}
        | {"existing": bool(random.random() < share)}
        for letter, role, count, highest_cost, share in (
            ("P", "pickup", pickups, 9, is_old[0]),
            ("D", "dropoff", dropoffs, 4, min(1, 2 * is_old[1])),
        )
        for k in range(count)
    ]
    ids = {
        "scenario": [f"s{k}" for k in range(random.integers(1, 4))],
        "origin": ["a", "b", "c"],
        "destination": ["x", "y"],
        "pickup": [site["site"] for site in sites[:pickups]],
        "dropoff": [site["site"] for site in sites[pickups:]],
        "line": [[None], [None, "fast"], ["fast", "slow"]][random.integers(3)],
    }
    has_options = seed % 11 > 0 or seed % 4 < 2
    ids["line"] = [None, *ids["line"]][ids["line"][0] is None :] if has_options else [None]

    def table(*key):
        dense = random.choice([0.6, 0.85, 1.0])
        every = [dict(zip(key, values, strict=True)) for values in product(*(ids[name] for name in key))]
        # The first row of each table is kept, so that there is always a route.
        return [
            row | {"minutes": random.uniform(0, spread)} for row in every if row is every[0] or random.random() < dense
        ]

    trips = table("scenario", "origin", "destination")
    for trip in trips:
        trip["car_minutes"] = trip.pop("minutes") + 0.6 * spread
        trip["transit_minutes"] = trip["car_minutes"] * random.choice([np.nan, np.nan, 1.2])
        trip |= {"trips": random.uniform(1, 100), "car_km": random.uniform(3, 15)}
    ride = table("scenario", "pickup", "dropoff", "line")
    options = []
    for pickup in sites[:pickups]:
        lines = sorted({None, *(row["line"] for row in ride if row["pickup"] == pickup["site"])}, key=str)
        if has_options and (pickup is sites[0] or random.random() < 0.85):
            options += _options(random, pickup, lines, 150 / pickups)
    if options:
        options[0] |= {"line": None, "capacity": 20.0}
    probability = random.dirichlet(np.ones(len(ids["scenario"])))
    tables = {
        "sites": sites,
        "scenarios": [
            {"scenario": name, "probability": p} for name, p in zip(ids["scenario"], probability, strict=True)
        ],
        "trips": trips,
        "access": [leg | {"km": random.uniform(0, 9)} for leg in table("scenario", "origin", "pickup")],
        "ride": ride,
        "egress": table("dropoff", "destination"),
        "options": options,
    }
    nest = float(random.choice([1.0, 0.5, 0.1, random.uniform(0.1, 1)]))
    choice = pnr.NestedLogit(random.uniform(0.3, 2.5) / spread, nest, float(random.choice([0.0, 1.5])))
    arguments = {"objective": OBJECTIVES[seed % 4]}
    # The first route is always within the budgets.
    if random.random() < 0.15:
        arguments["count"] = int(random.integers(1, pickups))
    else:
        arguments["budget"] = sites[0]["cost"] + sites[pickups]["cost"] + float(random.integers(7, 5 * pickups + 3))
    if random.random() < 0.6:
        arguments["yearly_budget"] = float(random.integers(4, 9))
    if arguments["objective"] == "net-benefit":
        drawn = 10 ** random.uniform(-2.5, -0.5) * random.uniform(0.2, 1, 4) * [60 / spread, 1, 1, 0.2]
        drawn[1:] *= random.random(3) < 0.7
        money = dict(zip(("value_of_time", "fare", "fee", "value_of_km"), drawn, strict=True))
        arguments["prices"] = pnr.Prices(**money, days=2, discount_rate=0.05, years=4)
    _add_accounts(np.random.default_rng([seed, 1]), tables, arguments)
    return LotCase(tables, choice, arguments)


@cache
def managed_case(seed):
    """A case whose first two lots exist and can charge, shrink or close. Half of these have budgets of 0."""
    case = lot_case(seed, pickups=4, dropoffs=1)
    random = np.random.default_rng([seed, 1])
    managed = ("P0", "P1")
    sites = [site | {"existing": site["existing"] or site["site"] in (*managed, "D0")} for site in case.tables["sites"]]
    options = [option | {"fee": 0.0} for option in case.tables["options"] if option["pickup"] not in managed]
    prices = case.arguments.get("prices") or pnr.Prices(value_of_time=1)
    for pickup in managed:
        capacity = random.uniform(5, 60)
        for place, share in enumerate([1, 1, 1, random.uniform(0.2, 0.8), 0, 1.6]):
            minutes = random.uniform(0, 1.5) / case.choice.theta * (share > 0)
            options.append(
                {"option": f"m{place}", "pickup": pickup, "existing": place == 0, "line": None, "vehicle_km": 0}
                | {"capacity": share * capacity, "minutes": minutes, "fee": minutes * prices.value_of_time / 60}
                | {"cost": (share - 1) * random.uniform(2, 16), "yearly_cost": (share - 1) * random.uniform(0, 5)}
            )
    zero = {name: 0 for name in ("budget", "yearly_budget") if name in case.arguments and seed // 4 % 2}
    return LotCase(case.tables | {"sites": sites, "options": options}, case.choice, case.arguments | zero)
