"""The legs between merged zones, pooled from those between all zones."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import pandas as pd

from pnr.city.region.times import FullLeg, FullLegs
from pnr.city.region.zones import Region, centres
from pnr.city.times import Legs, long_form
from pnr.demand.utility import Utility
from pnr.support.arrays import Floats, Ints
from pnr.support.matrices import members, row_blocks

# People ride to the better served zones of a group, so journeys are pooled as by a logit, at this θ a minute. It lies
# among the published values, and is fixed so that travel times do not depend on the study's own θ or on its fit.
POOLING_THETA = 0.05


class _Pooling:
    """Sums over merged pairs, given the group of each of the `rows` and the `columns`."""

    def __init__(self, rows: Ints, columns: Ints) -> None:
        self._rows = members(rows)
        self._columns = members(columns)
        self._sums: dict[str, Floats] = defaultdict(lambda: np.zeros((rows.max() + 1, columns.max() + 1)))

    def add(self, name: str, rows: slice, values: np.ndarray) -> None:
        by_column = self._columns @ values.T
        self._sums[name] += self._rows[:, rows] @ by_column.T

    def add_leg(self, leg: FullLeg, rows: slice, weights: np.ndarray) -> None:
        """Add some rows of a leg, whose cells in reach have `weights`."""
        in_reach = np.isfinite(next(iter(leg.values())))
        weights = np.where(in_reach, weights, 0)
        self.add("weight", rows, weights)
        for part, values in leg.items():
            self.add(part, rows, np.where(in_reach, values, 0) * weights)

    def ratio(self, name: str, by: str = "weight") -> Floats:
        """Return one sum over another, or NaN where a merged pair has no cell in reach."""
        return self._sums[name] / np.where(self._sums[by] == 0, np.nan, self._sums[by])


def _blocks(leg: FullLeg) -> Iterator[tuple[slice, FullLeg]]:
    for rows in row_blocks(next(iter(leg.values()))):
        yield rows, {part: np.asarray(values[rows]) for part, values in leg.items() if part != "line"}


def _means(leg: FullLeg, weights: np.ndarray, rows: Ints, columns: Ints) -> FullLeg:
    """Return the weighted means over the cells in reach, or NaN where a merged pair has none."""
    pooling = _Pooling(rows, columns)
    for some, block in _blocks(leg):
        pooling.add_leg(block, some, weights[some])
    return {part: pooling.ratio(part) for part in leg}


def _cost(leg: FullLeg, utility: Utility | None) -> np.ndarray:
    """Return generalised minutes. With no `utility`, the leg's first matrix holds them."""
    minutes = next(iter(leg.values()))
    if utility is None:
        return minutes
    in_reach = np.isfinite(minutes)
    return np.where(in_reach, utility.journey_minutes(leg | {"minutes": np.where(in_reach, minutes, 0)}), np.inf)


def _likely(leg: FullLeg, trips: np.ndarray, utility: Utility | None) -> np.ndarray:
    return np.asarray(trips * np.exp(-POOLING_THETA * _cost(leg, utility)))


def _pooled(leg: FullLeg, trips: np.ndarray, rows: Ints, columns: Ints, utility: Utility | None) -> FullLeg:
    """Return journeys whose cost is the logsum over a merged pair, and whose parts are those of its likely riders.

        cost = -ln(Σ trips exp(-θ cost) / Σ trips) / θ

    That exceeds the riders' mean cost, as the worse served zones are in the group too. The excess counts as walking.
    """
    pooling = _Pooling(rows, columns)
    for some, block in _blocks(leg):
        pooling.add_leg(block, some, _likely(block, trips[some], utility))
        pooling.add("trips", some, trips[some])
    means = {part: pooling.ratio(part) for part in leg if part != "line"}
    with np.errstate(divide="ignore", invalid="ignore"):
        logsum = -np.log(pooling.ratio("weight", by="trips")) / POOLING_THETA
        excess = np.maximum(logsum - _cost(means, utility), 0)
    if utility is None:
        means[next(iter(means))] += excess
    elif walk_weight := utility.coefficients["walk_weight"]:
        means["walk_minutes"] += excess / walk_weight
    if "line" in leg:
        likely = _likely(leg, trips, utility)
        groups = [np.flatnonzero(columns == group) for group in range(columns.max() + 1)]
        busiest = np.column_stack([own[likely[:, own].argmax(axis=1)] for own in groups])
        means["line"] = np.take_along_axis(leg["line"], busiest, axis=1)
    return means


def merged_drives(region: Region, full: FullLegs, pickups: pd.DataFrame) -> Legs:
    """Return the legs `drive` and any `car` as means over each merged zone's trips, and a `walk` of no length."""
    origins = centres(region.origins)
    destinations = centres(region.destinations)
    rows = region.origins.group.to_numpy()
    legs = {}
    if "car" in full:
        car = _means(full["car"], region.trips, rows, region.destinations.group.to_numpy())
        legs["car"] = long_form(origins, destinations, ("origin", "destination"), **car)
    drive = _means(full["drive"], region.trips.sum(axis=1)[:, None], rows, np.arange(len(pickups)))
    return legs | {
        "drive": long_form(origins, pickups, ("origin", "pickup"), **drive),
        "walk": pd.DataFrame({"dropoff": destinations.place, "destination": destinations.place, "metres": 0.0}),
    }


def merged_journeys(
    region: Region,
    full: FullLegs,
    pickups: pd.DataFrame,
    utility: Utility | None = None,
    lines: pd.Series | None = None,
) -> Legs:
    """Return those of the legs `ride` and `transit` that `full` has.

    Journeys that were routed come with the `utility` that chose them, and the labels of the `lines`.
    """
    destinations = centres(region.destinations)
    columns = region.destinations.group.to_numpy()
    legs = {}
    if "ride" in full:
        ending = np.broadcast_to(region.trips.sum(axis=0), full["ride"]["minutes"].shape)
        ride = _pooled(full["ride"], ending, np.arange(len(pickups)), columns, utility)
        legs["ride"] = long_form(pickups, destinations, ("pickup", "dropoff"), **ride)
        if lines is not None:
            legs["ride"]["line"] = lines.array.take(legs["ride"].line.to_numpy(int))
    if "transit" in full:
        on_foot = _pooled(full["transit"], region.trips, region.origins.group.to_numpy(), columns, utility)
        legs["transit"] = long_form(centres(region.origins), destinations, ("origin", "destination"), **on_foot)
    return legs
