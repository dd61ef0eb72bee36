"""Trips modelled from population and jobs, or from a regional model's trip ends."""

from collections import deque

import numpy as np
import pandas as pd

from pnr.city.routing import driving, least_costs
from pnr.readers.zone_values import read_zone_values
from pnr.settings.inputs import Gravity, ZoneValues
from pnr.support import caps
from pnr.support.arrays import Floats, Ints
from pnr.support.errors import InputError
from pnr.support.jit import vector_kernel
from pnr.support.matrices import row_blocks
from pnr.tables.columns import source_of
from pnr.tables.roads import Roads

_MOST_SWEEPS = 2000
_TOLERANCE = 1e-10
_MIXED_STEPS = 8
# Mixing moves the logarithm of a factor by at most this.
_MOST_MIXED = 1.0
# Friction factors are at least this, and pairs at most so many minutes apart, so that the totals can be met.
_LEAST_FRICTION = 1e-100
_LONGEST_MINUTES = 1000
_STRAIGHT_LINE_KMH = 24


@vector_kernel
def _swept(friction: Floats, starting: Floats, by_column: Floats, by_row: Floats, ending: Floats) -> None:
    """Fill the factors `by_row` that meet the trips that start, and the trips then `ending`, in one pass."""
    ending[:] = 0.0
    for row in range(len(starting)):
        total = 0.0
        for column in range(len(ending)):
            total += friction[row, column] * by_column[column]
        factor = starting[row] / total
        by_row[row] = factor
        for column in range(len(ending)):
            ending[column] += factor * friction[row, column] * by_column[column]


def balance(friction: Floats, starting: Floats, jobs: Floats) -> None:
    """Scale the rows in place to the trips that start, and the columns in proportion to the jobs.

    This is Furness's method. While it converges, Anderson's acceleration mixes its last few steps.
    """
    wanted = np.log(jobs * starting.sum() / jobs.sum())
    log_factor = wanted
    by_row = np.empty(len(starting))
    ending = np.empty(len(jobs))
    history: deque[tuple[Floats, Floats]] = deque(maxlen=_MIXED_STEPS)
    for _ in range(_MOST_SWEEPS):
        by_column = np.exp(log_factor)
        _swept(friction, starting, by_column, by_row, ending)
        miss = wanted - np.log(ending)
        if np.abs(miss).max() < _TOLERANCE:
            break
        if len(history) > 1 and not np.abs(miss).max() < np.abs(history[0][1]).max():
            # The mixture went astray, so the last plain step is taken instead.
            log_factor = history[-1][0]
            history.clear()
            continue
        history.append((log_factor + miss, miss))
        steps, misses = (np.diff(series, axis=0) for series in zip(*history, strict=True))
        # einsum adds in one order, where a matrix product may not with more threads.
        weights = np.linalg.lstsq(np.einsum("ik,jk", misses, misses), np.einsum("ik,k", misses, miss))[0]
        log_factor = log_factor + miss - np.einsum("i,ik", weights, steps).clip(-_MOST_MIXED, _MOST_MIXED)
    friction *= by_row[:, None]
    friction *= by_column


def _by_place(places: pd.DataFrame, column: str, listed: list[ZoneValues], what: str, notes: list[str]) -> Floats:
    """Return each place's part of the sum of the `listed` trip ends, or else of the zones' own `column`."""
    values = places.get(column)
    if listed:
        zones = places.drop_duplicates("zone")
        parts = pd.DataFrame([read_zone_values(source, zones, what, notes) for source in listed], columns=zones.zone)
        values = places.zone.map(parts.sum(min_count=1))
        if not values.sum():
            raise InputError(f"trips.gravity.{what}: they are 0 in every zone. Check the files.")
    if values is None or not values.sum():
        raise InputError(f"{source_of(places)}: the gravity model needs {column}. Add that column, or map it.")
    if blanks := places.zone[values.isna()].nunique():
        notes.append(f"{blanks:,} zones have blank {what if listed else column}, counted as 0.")
    return np.nan_to_num(values * places.part)


def gravity_matrix(
    roads: Roads, places: pd.DataFrame, gravity: Gravity, most_pairs: int = caps.MATRIX_CELLS
) -> tuple[Ints, Ints, Floats, list[str]]:
    """Return the positions of the places where trips start and end, the trips between them, and notes."""
    sources = "trip ends" if gravity.productions or gravity.attractions else "population and jobs"
    notes = [f"The trips are modelled from {sources} by a gravity model, not observed."]
    starting = _by_place(places, "population", gravity.productions, "productions", notes)
    ending = _by_place(places, "jobs", gravity.attractions, "attractions", notes)
    if not gravity.productions:
        starting = gravity.trips_per_person * starting
    homes = np.flatnonzero(starting)
    works = np.flatnonzero(ending)
    caps.require_within(len(homes) * len(works), most_pairs, source_of(places), "pairs of zones", "Merge zones.")
    if len(roads.links):
        minutes = roads.links.minutes.to_numpy()
        node = places.node.to_numpy()
        apart = least_costs(driving(roads), minutes, minutes, node[homes], node[works])[0]
    else:
        xy = places[["x", "y"]].to_numpy()
        apart = np.linalg.norm(xy[homes, None] - xy[works], axis=2) / (_STRAIGHT_LINE_KMH * 1000 / 60)
        notes.append(f"With no roads, the gravity model takes {_STRAIGHT_LINE_KMH} km/h over the straight line.")
    # A large region has room for one matrix, so the minutes become the friction factors and then the trips.
    trips = np.ascontiguousarray(apart)
    for rows in row_blocks(trips):
        trips[rows] = np.exp(-gravity.decay * np.minimum(trips[rows], _LONGEST_MINUTES)).clip(min=_LEAST_FRICTION)
    balance(trips, starting[homes], ending[works])
    return homes, works, trips, notes


def gravity_trips(roads: Roads, places: pd.DataFrame, gravity: Gravity) -> tuple[pd.DataFrame, list[str]]:
    """Return the trips of `gravity_matrix` as a table of `origin`, `destination` and `trips`, and notes."""
    homes, works, trips, notes = gravity_matrix(roads, places, gravity, caps.ROWS)
    ids = places.place.array
    ends = {"origin": ids.take(np.repeat(homes, len(works))), "destination": ids.take(np.tile(works, len(homes)))}
    return pd.DataFrame(ends | {"trips": trips.ravel()}, index=pd.RangeIndex(1, trips.size + 1)), notes
