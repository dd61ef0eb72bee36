"""Trips modelled from population and jobs, or from a regional model's trip ends."""

import numpy as np
import pandas as pd

from pnr.city.routing import driving, least_costs
from pnr.readers.zone_values import read_zone_values
from pnr.settings.inputs import Gravity, ZoneValues
from pnr.support import caps
from pnr.support.arrays import Floats, Ints
from pnr.support.errors import InputError
from pnr.tables.columns import source_of
from pnr.tables.roads import Roads

_MOST_SWEEPS = 2000
_TOLERANCE = 1e-10
# Friction factors are at least this, and pairs at most so many minutes apart, so that the totals can be met.
_LEAST_FRICTION = 1e-100
_LONGEST_MINUTES = 1000
_STRAIGHT_LINE_KMH = 24


def _balanced(friction: Floats, starting: Floats, jobs: Floats) -> Floats:
    """Scale the rows to the trips that start, and the columns in proportion to the jobs."""
    ending = jobs * starting.sum() / jobs.sum()
    by_row = np.ones(len(starting))
    friction = np.maximum(friction, _LEAST_FRICTION)
    for _ in range(_MOST_SWEEPS):
        # einsum adds in one order, where a matrix product may not with more threads.
        by_column = ending / np.einsum("i,ij->j", by_row, friction)
        before = by_row
        by_row = starting / np.einsum("ij,j->i", friction, by_column)
        if np.allclose(by_row, before, rtol=_TOLERANCE, atol=0):
            break
    return np.asarray(by_row[:, None] * friction * by_column)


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


def gravity_matrix(roads: Roads, places: pd.DataFrame, gravity: Gravity) -> tuple[Ints, Ints, Floats, list[str]]:
    """Return the positions of the places where trips start and end, the trips between them, and notes."""
    sources = "trip ends" if gravity.productions or gravity.attractions else "population and jobs"
    notes = [f"The trips are modelled from {sources} by a gravity model, not observed."]
    starting = _by_place(places, "population", gravity.productions, "productions", notes)
    ending = _by_place(places, "jobs", gravity.attractions, "attractions", notes)
    if not gravity.productions:
        starting = gravity.trips_per_person * starting
    homes = np.flatnonzero(starting)
    works = np.flatnonzero(ending)
    caps.require_within(len(homes) * len(works), caps.ROWS, source_of(places), "pairs of zones", "Merge zones.")
    if len(roads.links):
        minutes = roads.links.minutes.to_numpy()
        node = places.node.to_numpy()
        apart = least_costs(driving(roads), minutes, minutes, node[homes], node[works])[0]
    else:
        xy = places[["x", "y"]].to_numpy()
        apart = np.linalg.norm(xy[homes, None] - xy[works], axis=2) / (_STRAIGHT_LINE_KMH * 1000 / 60)
        notes.append(f"With no roads, the gravity model takes {_STRAIGHT_LINE_KMH} km/h over the straight line.")
    trips = _balanced(np.exp(-gravity.decay * np.minimum(apart, _LONGEST_MINUTES)), starting[homes], ending[works])
    return homes, works, trips, notes


def gravity_trips(roads: Roads, places: pd.DataFrame, gravity: Gravity) -> tuple[pd.DataFrame, list[str]]:
    """Return the trips of `gravity_matrix` as a table of `origin`, `destination` and `trips`, and notes."""
    homes, works, trips, notes = gravity_matrix(roads, places, gravity)
    ids = places.place.array
    ends = {"origin": ids.take(np.repeat(homes, len(works))), "destination": ids.take(np.tile(works, len(homes)))}
    return pd.DataFrame(ends | {"trips": trips.ravel()}, index=pd.RangeIndex(1, trips.size + 1)), notes
