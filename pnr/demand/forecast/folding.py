"""Folding a forecast into an instance's minutes, so that any solver or checker sees its riders, and taking it out."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from pnr.demand.choice import NestedLogit
from pnr.demand.expected_use import (
    ERRORS,
    station_numbers,
    table_for_expected_use,
    with_expected_use,
    without_expected_use,
)
from pnr.demand.forecast.constants import catchments
from pnr.demand.forecast.counts import open_lots, open_sites
from pnr.demand.forecast.today import station_terms
from pnr.demand.market import Market
from pnr.demand.minutes import Minutes, minutes_of, weighted_sum, with_minutes
from pnr.settings.forecast import Forecasting
from pnr.support.ids import looked_up
from pnr.tables.instance import Instance, with_own_tables

# The spaces of the stations that the default size effect was fitted on.
SPACES_RANGE = (10.0, 2500.0)


def _position(instance: Instance, scenario: str | None) -> int:
    """Return the position of a scenario, or of the first if the instance lacks it."""
    return int(np.argmax(instance.scenarios.scenario == scenario))


def without_forecast(instance: Instance) -> Instance:
    """Return the instance without the lots' constants and errors of an earlier fit, which would give counts away."""
    if "lot_minutes" not in instance.access:
        return instance
    return with_minutes(
        instance,
        Minutes(access=-instance.access.lot_minutes.fillna(0.0)),
        sites=instance.sites.drop(columns=[*ERRORS, "counted"], errors="ignore"),
        access=instance.access.drop(columns="lot_minutes"),
        options=None if instance.options is None else without_expected_use(instance.options),
        catalogue=instance.catalogue and replace(instance.catalogue, response=None),
    )


def with_changes(
    instance: Instance, changes: Mapping[str, float], fitted: Mapping[str, float], prior: Mapping[str, float]
) -> Instance:
    """Return the instance whose coefficients have some `changes`, with a record of them and of the fit's `prior`.

    `fitted` has the resulting values, for an instance that does not say what it was built with.
    """
    record = instance.coefficients
    changed = {name: value + changes.get(name, 0.0) for name, value in record.values.items()}
    values = {name: value for name, value in fitted.items() if name in changes} | changed
    access = instance.access
    if "drive_weight" in changes and "drive_minutes" not in access:
        access = access.assign(drive_minutes=access.minutes)
    return with_minutes(
        instance,
        weighted_sum({name: minutes_of(instance, name) for name in changes}, changes),
        access=access,
        catalogue=instance.catalogue and instance.catalogue.refitted(changes.get("wait_weight", 0.0), 1.0),
        coefficients=replace(record, values=values, prior=record.prior or dict(prior)),
    )


def with_lot_minutes(instance: Instance, by_pickup: pd.Series) -> Instance:
    """Return the instance with more minutes at some pickups."""
    if not by_pickup.any():
        return instance
    added = np.nan_to_num(looked_up(instance.access.pickup, by_pickup))
    access = instance.access.assign(lot_minutes=instance.access.get("lot_minutes", 0.0) + added)
    return with_minutes(instance, Minutes(access=added), access=access)


def scaled(instance: Instance, scale: float) -> Instance:
    """Return the instance with all its minutes times a `scale`."""
    if scale == 1:
        return instance
    record = instance.coefficients
    access = instance.access.assign(**instance.access.filter(["lot_minutes"]) * scale)
    return with_minutes(
        instance,
        Minutes(),
        scale,
        access=access,
        catalogue=instance.catalogue and instance.catalogue.refitted(0.0, scale),
        coefficients=replace(record, values={name: value * scale for name, value in record.values.items()}),
    )


def size_terms(spaces: np.ndarray, settings: Forecasting) -> np.ndarray:
    """Return the terms that stations with some `spaces` have without counts. One of unknown size has none."""
    return np.nan_to_num(settings.size_weight * np.log(np.clip(spaces, *SPACES_RANGE) / settings.usual_spaces))


def uncounted_minutes(instance: Instance, choice: NestedLogit) -> pd.Series:
    """Return the constants of today's lots without counts: their shares of their stations, and the effect of size."""
    lots = open_lots(instance, open_sites(instance, (), "pickup"), open_sites(instance, (), "dropoff"))
    spaces = lots.spaces.groupby(station_numbers(instance, lots.index)).transform("sum", min_count=1)
    terms = station_terms(instance, lots) + size_terms(spaces.to_numpy(), instance.coefficients.forecasting)
    return pd.Series(terms / choice.per_minute, lots.index)


def catchment_minutes(
    instance: Instance, choice: NestedLogit, scenario: str | None, origins: pd.DataFrame
) -> pd.Series:
    """Return, by pickup, the mean over its neighbourhood of the `minutes` of some `origins`."""
    market = Market(instance, choice)
    demand = market.demands[_position(instance, scenario)]
    by_origin = origins.set_index("origin").minutes.reindex(instance.trips.origin.unique(), fill_value=0.0).to_numpy()
    by_leg = catchments(demand) * by_origin[demand.access_origin]
    return pd.Series(np.bincount(demand.pickup, by_leg, len(market.options.pickups)), market.options.pickups)


def on_expected_use(instance: Instance, choice: NestedLogit, scenario: str | None, settings: Forecasting) -> Instance:
    """Return the instance whose options draw their expected riders, if the settings ask for that."""
    if not (settings.expected_use and instance.catalogue):
        return instance
    table = table_for_expected_use(Market(instance, choice), _position(instance, scenario), settings)
    offset = np.full(len(instance.access), table.offset.max())
    return with_minutes(
        instance,
        Minutes(access=-offset),
        access=instance.access.assign(lot_minutes=instance.access.get("lot_minutes", 0.0) - offset),
        options=with_expected_use(instance.offered, table),
        catalogue=replace(instance.catalogue, response=table),
    )


def on_median_demand(instance: Instance) -> Instance:
    """Return the instance in which each lot draws its median demand, up to its room. It undoes `on_expected_use`."""
    table = instance.catalogue.response if instance.catalogue else None
    if table is None:
        return instance
    return with_own_tables(instance, options=without_expected_use(instance.offered, table.offset.max()))
