"""An instance's generalised minutes under other coefficients, from the attributes that its tables hold."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pnr.demand.utility import CONSTANT
from pnr.support.arrays import Floats
from pnr.support.ids import looked_up
from pnr.tables.coefficients import ATTRIBUTE, NAMED_COLUMNS, TRANSIT_ATTRIBUTE, column_of
from pnr.tables.instance import Instance, with_own_tables


class Minutes(NamedTuple):
    """Minutes for each row of an instance's tables, or one number for all. The first two go by the rows of `trips`."""

    car: Any = 0.0
    transit: Any = 0.0
    access: Any = 0.0
    ride: Any = 0.0
    options: Any = 0.0


def _values(table: pd.DataFrame, column: str) -> Floats | float:
    return table[column].fillna(0.0).to_numpy(float) if column in table else 0.0


def held_attributes(instance: Instance) -> list[str]:
    """Return the attributes whose values an instance's tables hold."""
    tables = instance.tables().values()
    named = [name for name, column in NAMED_COLUMNS.items() if any(np.any(_values(table, column)) for table in tables)]
    others = [name.removeprefix(ATTRIBUTE) for table in tables for name in table if name.startswith(ATTRIBUTE)]
    return list(dict.fromkeys([CONSTANT, *named, *others]))


def minutes_of(instance: Instance, attribute: str) -> Minutes:
    """Return the minutes that one unit of an attribute's coefficient adds.

    What park-and-ride pays by any route is taken off the other modes. What a lot costs is added to the drives to it.
    Without the plain drive, its weight is a factor on all the minutes of access.
    """
    column = column_of(attribute)
    trips = instance.trips
    by_any_route = _values(trips, column)
    access = _values(instance.access, column)
    if attribute == "drive_weight" and column not in instance.access:
        access = instance.access.minutes.to_numpy(float)
    if column in instance.sites:
        access = access + np.nan_to_num(looked_up(instance.access.pickup, instance.sites.set_index("site")[column]))
    return Minutes(
        car=-by_any_route,
        transit=_values(trips, TRANSIT_ATTRIBUTE + attribute) - by_any_route,
        access=access,
        ride=1.0 if attribute == CONSTANT else _values(instance.ride, column),
        options=_values(instance.offered, column),
    )


def lot_minutes(instance: Instance) -> pd.Series:
    """Return the minutes of each pickup's own that `access` holds: those of its attributes, and its constant."""
    pickups = instance.sites[instance.sites.role == "pickup"].set_index("site")
    values = instance.coefficients.values
    minutes = pd.Series(sum(value * _values(pickups, column_of(name)) for name, value in values.items()), pickups.index)
    constants = instance.access.reindex(columns=["pickup", "lot_minutes"]).groupby("pickup").lot_minutes.first()
    return minutes + constants.reindex(pickups.index).fillna(0.0)


def weighted_sum(parts: Mapping[str, Minutes], weights: Mapping[str, float]) -> Minutes:
    """Return Σ weight × minutes over the attributes that have both."""
    terms = [(weights[name], minutes) for name, minutes in parts.items() if weights.get(name)]
    return Minutes(*(sum(weight * getattr(minutes, leg) for weight, minutes in terms) for leg in Minutes._fields))


def without_negative_minutes(tables: Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """Return an instance's tables with the same minutes added to every mode, so that no leg is below 0."""
    tables = dict(tables)
    added = 0.0
    for name in ("access", "ride"):
        shortfall = -np.min(tables[name].minutes.to_numpy(float), initial=0.0)
        tables[name] = tables[name].assign(minutes=tables[name].minutes + shortfall)
        added += shortfall
    others = tables["trips"].filter(["car_minutes", "transit_minutes"]) + added
    shortfall = -np.nanmin(others.to_numpy(float), initial=0.0)
    tables["ride"] = tables["ride"].assign(minutes=tables["ride"].minutes + shortfall)
    tables["trips"] = tables["trips"].assign(**(others + shortfall))
    return tables


def with_minutes(instance: Instance, added: Minutes, scale: float = 1.0, **others: Any) -> Instance:
    """Return the instance with `others` of its fields, and then with more minutes, all of them times a `scale`."""
    tables = {name: others.pop(name, table) for name, table in instance.tables().items()}
    trips = instance.trips.assign(car_minutes=(instance.trips.car_minutes + added.car) * scale)
    if "transit_minutes" in trips:
        trips["transit_minutes"] = (trips.transit_minutes + added.transit) * scale
    for name, table in tables.items():
        if "minutes" in table:
            tables[name] = table.assign(minutes=(table.minutes + getattr(added, name, 0.0)) * scale)
    if "minutes" in tables.get("options", ()):
        # Only rounding can take an option's minutes below 0.
        tables["options"]["minutes"] = tables["options"].minutes.clip(lower=0.0)
    return with_own_tables(instance, **without_negative_minutes(tables | {"trips": trips}), **others)
