"""A few good shuttle lines for each pickup, drawn from where its riders go.

With s a plain sensitivity to a minute, the attraction of destination d on pickup p and the worth of a line are

    attraction_pd = Σ_o trips_od · exp(-s (w · drive_op - car_od))
    worth   = exp(-s w · wait) · Σ_d attraction_pd · max over its stops j of exp(-s (ride_j + w · walk_jd))

The wait is that of a small fleet on the line's round trip, so a stop must earn its detour. Lines are only candidates:
the study's own choice model picks among them. They rest on none of its prices or tastes, so a sweep keeps them.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from pnr.city.options.timing import Pace
from pnr.support.arrays import Floats, Ints
from pnr.support.matrices import as_matrix
from pnr.support.waiting import WAIT_A_HEADWAY

_SENSITIVITY = 0.1
_WEIGHT_OFF_BOARD = 2.0
_FLEET = 4
# How many of the best lines of one length are extended by a stop.
_BEAM = 4


def _nearness(leg: pd.DataFrame, **ends: pd.Index) -> Floats:
    """Return exp(-s w · minutes) of a drive or a walk as a matrix, which is 0 out of reach."""
    return as_matrix(leg, np.exp(-_SENSITIVITY * _WEIGHT_OFF_BOARD * leg.minutes), 0.0, **ends)


def _attraction(trips: pd.DataFrame, drive: pd.DataFrame, pickups: pd.Index, destinations: pd.Index) -> Floats:
    origins = pd.Index(trips.origin.unique())
    cells = origins.get_indexer(trips.origin), destinations.get_indexer(trips.destination)
    by_car = trips.trips * np.exp(_SENSITIVITY * (trips.minutes - trips.minutes.max()))
    nearness = _nearness(drive, origin=origins, pickup=pickups)
    return np.asarray(csr_array((by_car.to_numpy(), cells), (len(origins), len(destinations))).T @ nearness).T


@dataclass(frozen=True)
class _Surroundings:
    """What a pickup's lines are drawn on. Minutes are a shuttle's: `out` to each drop-off, `between` and `back`."""

    attraction: Floats
    on_foot: Floats
    out: Floats
    between: Floats
    back: Floats
    pace: Pace

    def worth(self, lines: Ints) -> Floats:
        """Return the worth of lines of one length, each a row of drop-offs."""
        hops = self.between[lines[:, :-1], lines[:, 1:]] + self.pace.dwell_minutes
        ride = np.cumsum(np.column_stack([self.out[lines[:, 0]], hops]), axis=1)
        round_trip = ride[:, -1] + self.pace.dwell_minutes + self.back[lines[:, -1]] + self.pace.layover_minutes
        best_stop = (np.exp(-_SENSITIVITY * ride)[:, :, None] * self.on_foot[lines]).max(axis=1)
        wait = WAIT_A_HEADWAY * round_trip / _FLEET
        return np.asarray(np.exp(-_SENSITIVITY * _WEIGHT_OFF_BOARD * wait) * (best_stop @ self.attraction))


def _extended(lines: list[tuple[int, ...]], dropoffs: Ints) -> Iterator[tuple[int, ...]]:
    """Yield the lines that have one more stop, at any place."""
    for line in lines:
        for stop in dropoffs.tolist():
            if stop not in line:
                yield from ((*line[:place], stop, *line[place:]) for place in range(len(line) + 1))


def _best_lines(around: _Surroundings, most_stops: int, count: int) -> list[tuple[int, ...]]:
    """Return the best line of each length, the worthiest first, then the second best of each, and so on."""
    useful = np.flatnonzero(around.on_foot @ around.attraction > 0)
    beam: list[tuple[int, ...]] = [()]
    found = []
    for _ in range(most_stops):
        if not (lines := sorted(set(_extended(beam, useful)))):
            break
        worth = around.worth(np.array(lines))
        # The same stops in another order are no real alternative.
        by_stops: dict[frozenset[int], int] = {}
        for place in np.argsort(-worth, kind="stable"):
            if worth[place] > 0 and len(by_stops) < max(_BEAM, count):
                by_stops.setdefault(frozenset(lines[place]), place)
        beam = [lines[place] for place in by_stops.values()]
        found += [(rank, -worth[place], lines[place]) for rank, place in enumerate(by_stops.values())]
    return [line for *_, line in sorted(found)[:count]]


def draw_lines(
    trips: pd.DataFrame,
    legs: Mapping[str, pd.DataFrame],
    pickups: pd.Series,
    dropoffs: pd.Series,
    pace: Pace,
    *,
    most_stops: int,
    count: int,
) -> pd.DataFrame:
    """Return up to `count` lines from each of the `pickups`, as the `stops` of `Catalogue`.

    `trips` has the `minutes` by car. Of the `legs`, `drive` and `walk` hold only what is in reach, in plain `minutes`.
    """
    starts = pd.Index(pickups)
    stops = pd.Index(dropoffs)
    destinations = pd.Index(trips.destination.unique())
    walk, ride, onward = (legs[name] for name in ("walk", "ride", "onward"))
    attraction = _attraction(trips, legs["drive"], starts, destinations)
    on_foot = _nearness(walk, dropoff=stops, destination=destinations)
    out = as_matrix(ride, ride.minutes * pace.slowness, np.inf, pickup=starts, dropoff=stops)
    between = as_matrix(onward, onward.minutes * pace.slowness, np.inf, dropoff=stops, site=stops)
    back = as_matrix(onward, onward.minutes * pace.slowness, np.inf, dropoff=stops, site=starts)
    rows = []
    for place, pickup in enumerate(starts):
        around = _Surroundings(attraction[place], on_foot, out[place], between, back[:, place], pace)
        for line in _best_lines(around, most_stops, count):
            names = stops[list(line)]
            rows += [("-".join([pickup, *names]), pickup, dropoff) for dropoff in names]
    return pd.DataFrame(rows, columns=["line", "pickup", "dropoff"], dtype="str")
