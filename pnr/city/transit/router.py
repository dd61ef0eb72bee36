"""Mean journeys between places over a window of time."""

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from pnr.city.transit import scan
from pnr.city.transit.changes import changes_between, closed_doors, platforms_of
from pnr.demand.utility import Utility
from pnr.support.arrays import Floats, Ints, starts_of
from pnr.support.jit import in_threads
from pnr.support.progress import Progress
from pnr.tables.timetable import Timetable


def _walks(place: pd.Series, places: int, platform: pd.Series, seconds: pd.Series) -> scan.Walks:
    return scan.Walks(starts_of(place.to_numpy(), places), np.array(platform, np.int64), np.array(seconds, float))


class Journeys(NamedTuple):
    """From some places that are a `start` to some that are an `end`: the `parts`, each by start and end.

    They are `minutes` on board, which are infinite out of reach, `km`, `wait_minutes`, `walk_minutes`, `transfers`, and
    the position of the `line` that the journey spends longest on.
    """

    start: Ints
    end: Ints
    parts: dict[str, Floats]


class BaseRouter(ABC):
    """Finds journeys on some `lines`. Every table of walks has the `metres` between a `place` and a `stop`."""

    lines: pd.DataFrame

    @abstractmethod
    def between(self, starts: pd.DataFrame, ends: pd.DataFrame, window: tuple[int, int], threads: int, /) -> Journeys:
        """Return the mean journeys between places, given their walks. All journeys ride something."""

    def journeys(
        self, starts: pd.DataFrame, ends: pd.DataFrame, window: tuple[int, int], threads: int = 1
    ) -> pd.DataFrame:
        """Return the journeys in reach as a table, with the label of the `line`, and 1 if that is `rail`."""
        start, end, parts = self.between(starts, ends, window, threads)
        column, row = np.nonzero(np.isfinite(parts["minutes"].T))
        table = pd.DataFrame({"start": start[row], "end": end[column]})
        table = table.assign(**{part: values[row, column] for part, values in parts.items()})
        main = self.lines.iloc[table.line.to_numpy(int)]
        return table.assign(line=main.line.array, rail=main.rail.to_numpy(float))


def _hops(timetable: Timetable, tail: Ints, head: Ints) -> scan.Hops:
    hops = timetable.hops
    xy = timetable.stops[["x", "y"]].to_numpy()
    km = np.hypot(*(xy[hops["tail"]] - xy[hops["head"]]).T) / 1000
    run, line = (hops[name].to_numpy(np.int64) for name in ("run", "line"))
    leave, arrive = (hops[name].to_numpy(float) for name in ("leave", "arrive"))
    doors = (hops[name].to_numpy(bool) for name in ("board", "alight"))
    # The sort is stable, so a run's hops that take no time stay in order.
    order = np.lexsort((arrive, leave))
    columns = (run, line, tail, head, leave, arrive, *doors, np.cumsum(km) - km, np.cumsum(km))
    return scan.Hops(*(column[order] for column in columns))


class Router(BaseRouter):
    """A timetable made ready for scanning."""

    def __init__(self, timetable: Timetable, between_stops: pd.DataFrame, utility: Utility) -> None:
        self.lines = timetable.lines
        self._speed = utility.costs.walk_kmh / 3.6
        ride, wait, walk, transfer_minutes = utility.journey_weights
        self._weights = scan.Weights(ride, wait, walk, 60 * transfer_minutes)
        self._platforms, tail, head = platforms_of(timetable)
        # The scan sees a stay on board as getting off and on, so those doors open, and no walk leads to them.
        self._closed = closed_doors(timetable, self._platforms, tail, head)
        stay_to = self._closed.stay_to.to_numpy()
        stay_from = self._closed.stay_from.to_numpy()
        hops = timetable.hops
        hops = hops.assign(board=hops.board | stay_to[tail], alight=hops.alight | stay_from[head])
        self._hops = _hops(replace(timetable, hops=hops), tail, head)
        changes = changes_between(timetable, self._platforms, between_stops, self._speed)
        changes = changes[(changes.counted == 0) | ~(stay_from[changes.from_platform] | stay_to[changes.to_platform])]
        walks = _walks(changes.from_platform, len(self._platforms), changes.to_platform, changes.seconds)
        self._changes = scan.Changes(walks, np.array(changes.least, float), np.array(changes.counted, float))

    def _to_platforms(self, walks: pd.DataFrame, closed: pd.Series) -> tuple[Ints, scan.Walks]:
        walks = walks.merge(self._platforms[~closed].reset_index(names="platform")).sort_values(["place", "platform"])
        places, number = np.unique(walks.place.to_numpy(np.int64), return_inverse=True)
        return places, _walks(pd.Series(number), len(places), walks.platform, np.ceil(walks.metres / self._speed))

    def between(self, starts: pd.DataFrame, ends: pd.DataFrame, window: tuple[int, int], threads: int, /) -> Journeys:
        """Travellers set out in the middle of each minute of the window."""
        start, before = self._to_platforms(starts, self._closed.stay_to)
        end, after = self._to_platforms(ends, self._closed.stay_from)
        runs = int(np.max(self._hops.run, initial=0)) + 1
        first, last = window
        minutes = max(1, (last - first) // 60)
        progress = Progress("Scanning the timetable")

        def towards(place: int) -> Floats:
            progress.update(f"{place:,} of {len(end):,} places")
            last_walk = np.full(len(self._platforms), np.inf)
            own = slice(*after.start[place : place + 2])
            last_walk[after.platform[own]] = after.seconds[own]
            profiles = scan.profiles_to(self._hops, self._changes, self._weights, last_walk, runs)
            return scan.mean_journeys(
                profiles, self._hops.leave, before, self._weights, first + 30.0, minutes, len(self.lines)
            )

        means = np.reshape(in_threads(towards, range(len(end)), threads), (len(end), len(start), scan.PARTS))
        means = means.T
        parts = {
            "minutes": np.where(np.isfinite(means[scan.RIDE]), means[scan.RIDE] / 60, np.inf),
            "km": means[scan.KM],
            "wait_minutes": means[scan.WAIT] / 60,
            "walk_minutes": means[scan.WALK] / 60,
            "transfers": means[scan.TRANSFERS],
            "line": means[scan.LINE],
        }
        return Journeys(start, end, parts)
