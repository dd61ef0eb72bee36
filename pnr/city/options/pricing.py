"""From spaces, a line, departures and a fee to an option of an instance.

    vehicles = round trip / headway, rounded up: bought for the slowest scenario, and run as each scenario needs
    capacity = the lesser of spaces × riders a space and departures × hours × seats, plus today's room beside transit
    minutes  = half the headway, weighted, and the fee

Costs are on top of today's. Doing with less earns nothing back, but at a lot whose land has a value: that value and the
upkeep of the spaces given up, and the running of its line if it closes.
"""

import numpy as np
import pandas as pd

from pnr.city.options.land import building_cost
from pnr.city.options.parcels import Built, by_lot, cheapest
from pnr.demand.expected_use import with_expected_use
from pnr.support.waiting import mean_wait
from pnr.tables.catalogue import Catalogue

# What says which option is meant.
DESIGN = ["pickup", "spaces", "line", "departures", "fee"]
_WORKED_OUT = ["existing", "cost", "yearly_cost", "capacity", "minutes", "wait_minutes", "vehicles", "vehicle_km"]
_ROUNDING = 1e-9


def fleets(catalogue: Catalogue, lines: pd.Series, departures: pd.Series) -> pd.DataFrame:
    """Return the `vehicles` to buy for some lines, and on an average day those `in_service` and their `vehicle_km`.

    All are 0 where there is no line.
    """
    services = pd.DataFrame({"line": lines.astype("str").array, "departures": departures.array})
    rounds = services.reset_index(names="place").merge(catalogue.rounds)
    needed = np.ceil(rounds.minutes * rounds.departures / 60 - _ROUNDING)
    km = rounds.km * rounds.departures * catalogue.terms.hours
    by_scenario = pd.DataFrame(
        {"vehicles": needed, "in_service": needed * rounds.probability, "vehicle_km": km * rounds.probability}
    )
    fleet = by_scenario.groupby(rounds.place).agg({"vehicles": "max", "in_service": "sum", "vehicle_km": "sum"})
    return fleet.reindex(services.index, fill_value=0.0).astype(float).set_axis(lines.index)


def _same(first: pd.Series, second: pd.Series) -> pd.Series:
    return (first == second) | (first.isna() & second.isna())


def _names(rows: pd.DataFrame) -> list[str]:
    names = []
    for row in rows.itertuples():
        parts = [] if pd.isna(row.spaces) else [f"{row.spaces:.10g} spaces"]
        parts += [] if pd.isna(row.line) else [f"line {row.line}", f"{row.departures:.10g} an hour"]
        parts += [] if row.fee == row.fee_today else [f"fee {row.fee:.10g}"]
        names.append(f"{row.pickup}: {'today' if row.existing else ', '.join(parts)}")
    return names


def _built(catalogue: Catalogue, rows: pd.DataFrame) -> pd.DataFrame:
    """Return the `cost` and the `upkeep` of some designs' spaces, and the other `parcels` that they lie on."""
    more_spaces = (rows.spaces - rows.spaces_today.fillna(0.0)).clip(lower=0).fillna(0.0)
    given_up = (rows.spaces_today - rows.spaces).clip(lower=0).where(rows.land_value.notna()).fillna(0.0)
    cost = building_cost(rows, rows.spaces) - given_up * rows.land_value.fillna(0.0)
    built = pd.DataFrame({"cost": cost, "upkeep": (more_spaces - given_up) * rows.upkeep})
    if catalogue.parcels is None:
        return built
    ways = [Built(cost, upkeep, None) for cost, upkeep in built.to_numpy()]
    parcels = by_lot(catalogue.parcels)
    for (pickup, spaces), places in rows.groupby(["pickup", "spaces"]).indices.items():
        if pickup in parcels and not given_up.iloc[places[0]]:
            way = cheapest(parcels[pickup], spaces)
            # The spaces that a new lot's own cost covers need upkeep too.
            lot = rows.iloc[places[0]]
            way = way._replace(upkeep=way.upkeep + (0.0 if lot.existing else lot.paid_spaces * lot.upkeep))
            for place in places:
                ways[place] = way
    return pd.DataFrame(ways, rows.index, Built._fields).astype({"cost": float, "upkeep": float, "parcels": "str"})


def priced(catalogue: Catalogue, designs: pd.DataFrame) -> pd.DataFrame:
    """Return the options that some `DESIGN`s stand for, with what the `service_cost` and `service_yearly_cost` add.

    A blank fee is the pickup's own. A design that is a lot's state today gives its existing option.
    """
    terms = catalogue.terms
    land = catalogue.land.rename(columns={"fee": "fee_today"})
    rows = designs[DESIGN].merge(land, on="pickup", how="left").set_axis(designs.index)
    rows["fee"] = rows.fee.fillna(rows.fee_today)
    closes = (rows.spaces == 0) & rows.land_value.notna()
    fleet = fleets(catalogue, rows.line.mask(closes), rows.departures)
    change = fleet - fleets(catalogue, rows.line_today, rows.departures_today)
    more = change.clip(lower=0)
    built = _built(catalogue, rows)
    service_cost = more.vehicles * terms.vehicle_cost
    service_yearly_cost = (
        more.in_service.mask(closes, change.in_service) * terms.service_hours * terms.vehicle_hour_cost
    )
    wait = mean_wait(rows.departures).fillna(0.0)
    by_transit = (rows.has_transit * rows.spaces_today * terms.riders_per_space).fillna(0.0)
    unchanged = [_same(rows[name], rows[f"{name}_today"]) for name in DESIGN[1:]]
    rows = rows.assign(
        vehicles=fleet.vehicles,
        vehicle_km=fleet.vehicle_km,
        existing=rows.existing & np.all(unchanged, axis=0),
        cost=built.cost + service_cost,
        yearly_cost=built.upkeep + service_yearly_cost,
        capacity=np.fmin(
            rows.spaces * terms.riders_per_space, by_transit + rows.departures * terms.hours * terms.seats
        ),
        minutes=wait * terms.wait_weight + rows.fee * terms.minutes_per_money,
        wait_minutes=wait,
    )
    rows["option"] = pd.Series(_names(rows), rows.index, "str")
    options = rows[["option", *DESIGN, *_WORKED_OUT]].assign(
        **built.filter(["parcels"]), service_cost=service_cost, service_yearly_cost=service_yearly_cost
    )
    return options if catalogue.response is None else with_expected_use(options, catalogue.response)


def todays_designs(catalogue: Catalogue) -> pd.DataFrame:
    """Return the `DESIGN` of each existing lot as it stands."""
    lots = catalogue.land[catalogue.land.existing]
    return lots.rename(columns=lambda name: name.removesuffix("_today"))[DESIGN]


def undominated(options: pd.DataFrame) -> pd.DataFrame:
    """Leave out each option that another with its line and fee matches in all that counts, and beats in something."""
    merits = options[["cost", "yearly_cost", "minutes"]].assign(less_room=-options.capacity.fillna(np.inf))
    beaten = np.zeros(len(options), bool)
    for places in options.groupby(["pickup", "line", "fee"], dropna=False).indices.values():
        values = merits.to_numpy()[places]
        no_worse = (values[:, None] <= values).all(axis=2)
        beaten[places] = (no_worse & ~no_worse.T).any(axis=0)
    return options[~beaten | options.existing]
