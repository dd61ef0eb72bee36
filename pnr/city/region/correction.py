"""The minutes that make a region's merged zones carry the riders of all its zones."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pnr.city.region.costs import AllZones
from pnr.demand.aggregation import corrected
from pnr.demand.choice import NestedLogit
from pnr.demand.market import Market
from pnr.demand.minutes import Minutes, lot_minutes, with_minutes
from pnr.demand.zones import ZoneMatrices
from pnr.support.arrays import Floats
from pnr.tables.instance import Instance, in_scenario

_ENDS = {"trips": ["origin", "destination"], "access": ["origin", "pickup"], "ride": ["pickup", "dropoff"]}


@dataclass(frozen=True, eq=False)
class Corrections:
    """The `minutes` to add to the rows of an instance's tables. Those of `trips` go to the other modes."""

    trips: pd.DataFrame
    access: pd.DataFrame
    ride: pd.DataFrame

    @classmethod
    def joined(cls, parts: list["Corrections"]) -> "Corrections":
        return cls(**{name: pd.concat([getattr(part, name) for part in parts], ignore_index=True) for name in _ENDS})

    def only(self, scenario: str) -> "Corrections":
        tables = {name: getattr(self, name) for name in _ENDS}
        return Corrections(**{name: table[table.scenario == scenario] for name, table in tables.items()})

    def applied(self, instance: Instance) -> Instance:
        """Return the instance with these minutes in the rows that it has."""
        added = {}
        for name, ends in _ENDS.items():
            rows = getattr(instance, name)[["scenario", *ends]].merge(getattr(self, name), how="left")
            added[name] = rows.minutes.fillna(0.0).to_numpy(float)
        return with_minutes(instance, Minutes(added["trips"], added["trips"], added["access"], added["ride"]))


def _between(zones: AllZones, scenario: str, before: ZoneMatrices, after: ZoneMatrices, lots: Floats) -> Corrections:
    """Return what has changed in the pairs, and at the pickups whose minutes in `lots` are finite."""
    origins, pickups, destinations = zones.ids

    def table(name: str, rows: pd.Index, columns: pd.Index, old: Floats, new: Floats, kept: object) -> pd.DataFrame:
        row, column = np.nonzero(np.isfinite(old) & kept)
        ends = dict(zip(_ENDS[name], (rows[row], columns[column]), strict=True))
        return pd.DataFrame({"scenario": scenario, **ends, "minutes": new[row, column] - old[row, column]})

    return Corrections(
        table("trips", origins, destinations, before.alternative, after.alternative, True),
        table("access", origins, pickups, before.access, after.access, np.isfinite(lots)),
        table("ride", pickups, destinations, before.ride, after.ride, np.isfinite(lots)[:, None]),
    )


def _fitted(zones: AllZones, market: Market, wanted: Floats | None) -> Corrections:
    """Return the corrections of today's lots and the pairs, or else of the shut pickups with `wanted` minutes."""
    instance = market.instance
    choice = market.choice
    today = zones.in_force(market, market.score())
    minutes = (today.minutes + today.price).to_numpy()
    wanted = minutes if wanted is None else wanted
    merged = zones.merged_matrices(instance, choice.theta)
    groups = zones.region.origins.group.to_numpy()
    in_reach = (zones.legs["drive"]["minutes"][:, np.isfinite(wanted)] <= zones.limits.access_minutes).any(axis=1)
    near = np.unique(groups[in_reach])
    if not len(near):
        return _between(zones, instance.scenarios.scenario.iloc[0], merged, merged, wanted)
    # Only the merged origins in reach of those pickups take part.
    origins = np.flatnonzero(np.isin(groups, near))
    all_zones = zones.matrices(instance, choice.theta, origins if len(origins) < len(groups) else None)
    grouping = (np.searchsorted(near, groups[origins]), zones.region.destinations.group.to_numpy())
    part = replace(merged, trips=merged.trips[near], alternative=merged.alternative[near], access=merged.access[near])
    part = corrected(part, all_zones.margins(choice, minutes, wanted, grouping), choice, minutes, wanted)
    fitted = replace(part, alternative=merged.alternative.copy(), access=merged.access.copy())
    fitted.alternative[near] = part.alternative
    fitted.access[near] = part.access
    return _between(zones, instance.scenarios.scenario.iloc[0], merged, fitted, wanted)


def of_todays_lots(instance: Instance, choice: NestedLogit, scenarios: Mapping[str, AllZones]) -> Corrections:
    """Return the corrections of the pairs of zones and of today's lots."""
    parts = [_fitted(zones, Market(in_scenario(instance, name), choice), None) for name, zones in scenarios.items()]
    return Corrections.joined(parts)


def _is_for(known: Corrections, instance: Instance) -> bool:
    """Whether some corrections are of the same merged zones as an instance."""
    return all(set(known.trips[end].unique()) == set(instance.trips[end].unique()) for end in _ENDS["trips"])


def completed(
    known: Corrections, instance: Instance, choice: NestedLogit, scenarios: Mapping[str, AllZones]
) -> Corrections:
    """Return the `known` corrections, and those that an instance needs beside them.

    Each new site is corrected as if it alone opened beside today's lots, so no site depends on which others are listed.
    """
    parts = []
    for name, zones in scenarios.items():
        own = in_scenario(instance, name)
        part = known.only(name)
        if not _is_for(part, own):
            part = _fitted(zones, Market(own, choice), None)
        parts.append(part)
        if lacking := set(own.access.pickup.unique()) - set(part.access.pickup.unique()):
            market = Market(part.applied(own), choice)
            is_shut = np.isinf(zones.in_force(market, market.score()).minutes)
            wanted = lot_minutes(own).reindex(is_shut.index).where(is_shut & is_shut.index.isin(list(lacking)), np.inf)
            new = _fitted(zones, market, wanted.to_numpy())
            parts.append(replace(new, trips=new.trips[:0]))
    return Corrections.joined(parts)
