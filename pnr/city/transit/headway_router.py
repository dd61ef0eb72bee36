"""Expected journeys between places on lines with headways."""

import numpy as np
import pandas as pd

from pnr.city.transit import strategies
from pnr.city.transit.router import BaseRouter, Journeys
from pnr.demand.utility import Utility
from pnr.settings.inputs import Transit
from pnr.support.arrays import Floats, Ints, starts_of
from pnr.support.jit import in_threads
from pnr.support.progress import Progress
from pnr.tables.roads import MINUTES_A_METRE
from pnr.tables.timetable import Timetable

_ENDS_AT_ONCE = 100
_PARTS = {
    "minutes": strategies.RIDE,
    "km": strategies.KM,
    "wait_minutes": strategies.WAIT,
    "walk_minutes": strategies.WALK,
    "transfers": strategies.TRANSFERS,
    "line": strategies.LINE,
}


def _network(timetable: Timetable) -> strategies.LineNetwork:
    hops = timetable.hops
    line = np.array(hops.line, np.int64)
    head = np.array(hops["head"], np.int64)
    goes_on = hops.line.shift(-1) == hops.line
    arriving = np.flatnonzero(hops.alight)
    arriving = arriving[np.argsort(head[arriving], kind="stable")]
    return strategies.LineNetwork(
        line=line,
        tail=np.array(hops["tail"], np.int64),
        board=np.array(hops.board, bool),
        minutes=np.array((hops.arrive - hops.leave) / 60, float),
        stay=np.where(goes_on, np.maximum(hops.leave.shift(-1) - hops.arrive, 0) / 60, -1.0),
        km=np.array(hops.km, float),
        frequency=1 / timetable.lines.headway.to_numpy(float)[line],
        arriving_start=starts_of(head[arriving], len(timetable.stops)),
        arriving=arriving,
    )


class HeadwayRouter(BaseRouter):
    """Lines with headways made ready for searching."""

    def __init__(self, timetable: Timetable, between_stops: pd.DataFrame, utility: Utility, settings: Transit) -> None:
        assert settings.lines
        self.lines = timetable.lines
        self._longest = settings.longest_minutes
        self._metres_a_minute = utility.costs.walk_kmh / MINUTES_A_METRE
        self._network = _network(timetable)
        self._changes = self._walks(between_stops, np.arange(len(timetable.stops)))
        self._weights = strategies.Weights(*utility.journey_weights, float(settings.lines.timed_headway))

    def _walks(self, walks: pd.DataFrame, places: Ints) -> strategies.Walks:
        walks = walks.sort_values(["place", "stop"])
        start = starts_of(np.searchsorted(places, walks.place), len(places))
        return strategies.Walks(start, np.array(walks.stop, np.int64), np.array(walks.metres / self._metres_a_minute))

    def at_stops(self, ends: pd.DataFrame, threads: int) -> tuple[Ints, Floats]:
        """Return the places that `ends` has walks to, and the journey's parts by such a place, stop and part."""
        end = np.unique(ends.place.to_numpy(np.int64))
        after = self._walks(ends, end)
        found = np.empty((len(end), len(self._network.arriving_start) - 1, strategies.PARTS))
        progress = Progress("Searching the lines")

        def towards(place: int) -> None:
            progress.update(f"{place:,} of {len(end):,} places")
            found[place] = strategies.strategies_to(self._network, self._changes, after, place, self._weights)

        in_threads(towards, range(len(end)), threads)
        return end, found

    def by_best_stop(self, starts: pd.DataFrame, end: Ints, at_stops: Floats) -> Journeys:
        """Return the journeys from some places, given their walks and what `at_stops` returns."""
        start = np.unique(starts.place.to_numpy(np.int64))
        found = strategies.best_starts(at_stops, self._walks(starts, start), self._weights.walk)
        plain_minutes = found[strategies.RIDE] + found[strategies.WAIT] + found[strategies.WALK]
        parts = {name: found[part] for name, part in _PARTS.items()}
        parts["minutes"] = np.where(plain_minutes <= self._longest, parts["minutes"], np.inf)
        return Journeys(start, end, parts)

    def between(self, starts: pd.DataFrame, ends: pd.DataFrame, _window: tuple[int, int], threads: int, /) -> Journeys:
        """The lines run alike throughout the window."""
        blocks = [some for _, some in ends.groupby(ends.place // _ENDS_AT_ONCE)] or [ends]
        found = [self.by_best_stop(starts, *self.at_stops(some, threads)) for some in blocks]
        parts = {name: np.hstack([block.parts[name] for block in found]) for name in _PARTS}
        return Journeys(found[0].start, np.concatenate([block.end for block in found]), parts)
