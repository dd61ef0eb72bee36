"""The legs of a study that follow the timetable."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from pnr.city.geo import to_lon_lat, to_map
from pnr.city.times import Legs, trip_ends
from pnr.city.transit.headway_router import HeadwayRouter
from pnr.city.transit.headways import headway_timetable
from pnr.city.transit.router import BaseRouter, Router
from pnr.city.transit.stops import place_stops, walks_to_stops
from pnr.city.trips import Demand
from pnr.demand.utility import Utility
from pnr.readers.gtfs.timetable import read_timetable
from pnr.readers.mnms_timetable import read_mnms_timetable
from pnr.settings.inputs import Transit, seconds_of
from pnr.support.errors import nearest, raise_all
from pnr.tables.roads import Roads
from pnr.tables.timetable import Timetable


def city_timetable(roads: Roads, settings: Transit) -> Timetable:
    """Return what the study's feeds or lines run, with the stops on the map."""
    if settings.lines:
        return headway_timetable(roads, settings)
    if settings.format == "gtfs":
        return place_stops(roads, read_timetable(settings))
    timetable = read_mnms_timetable(settings)
    lon, lat = to_lon_lat(roads, to_map(roads, timetable.stops[["x", "y"]].to_numpy(), None, "transit.feeds")).T
    return place_stops(roads, replace(timetable, stops=timetable.stops.assign(lon=lon, lat=lat)))


def router_for(timetable: Timetable, between_stops: pd.DataFrame, settings: Transit, utility: Utility) -> BaseRouter:
    """Return what finds journeys on the study's feeds or lines."""
    if settings.lines:
        return HeadwayRouter(timetable, between_stops, utility, settings)
    return Router(timetable, between_stops, utility)


def without_lines(timetable: Timetable, names: Sequence[str]) -> Timetable:
    """Return the timetable without some lines, each named by its id, or else its label, or else a name."""
    lines = timetable.lines
    gone = list[int]()
    problems = []
    notes = []
    known = [lines[column] for column in ("id", "line", "short_name", "long_name")]
    for name in names:
        # An id wins over a name, but a name that several routes share stands for them all.
        matches = [np.flatnonzero(column == name) for column in known]
        found = next((match for match in matches if len(match)), None)
        if found is None:
            hint = nearest(name, pd.concat(known).dropna().unique())
            problems.append(f'scenarios, suspend: the feeds have no line "{name}". {hint}')
            continue
        gone += found.tolist()
        cancelled = timetable.hops[timetable.hops.line.isin(found)].drop_duplicates("run")
        runs = round(cancelled.runs.sum()) if "runs" in cancelled else len(cancelled)
        called = ", ".join(lines.long_name.fillna(lines.short_name).fillna(lines.line).iloc[found].unique())
        notes.append(f'Suspending "{name}" cancels {runs:,} runs of {called}.')
    raise_all(problems)
    return replace(timetable, hops=timetable.hops[~timetable.hops.line.isin(gone)], notes=tuple(notes))


def line_service(timetable: Timetable, settings: Transit) -> pd.DataFrame:
    """Return each `line` that runs: `runs_per_hour` that set out in the window, and their mean `run_minutes`."""
    first, last = map(seconds_of, settings.window)
    runs = timetable.hops.groupby("run").agg({"line": "first", "leave": "first", "arrive": "last", "opens": "first"})
    runs = runs[runs.opens & (runs.leave < last)]
    minutes = ((runs.arrive - runs.leave) / 60).groupby(runs.line)
    service = pd.DataFrame({"runs_per_hour": minutes.size() * 3600 / (last - first), "run_minutes": minutes.mean()})
    if "headway" in timetable.lines:
        service["runs_per_hour"] = 60 / timetable.lines.headway
    return timetable.lines[["line", "rail"]].join(service, how="inner")


def stranded_sites(roads: Roads, sites: pd.DataFrame, timetable: Timetable, settings: Transit) -> list[str]:
    """Return a note on each site from which one cannot walk to a stop."""
    walks = walks_to_stops(roads, sites, timetable.stops, settings.transfer_m, 1)
    return [
        f'Site "{site}" has no stop with service within a walk of {settings.transfer_m:g} m, so nobody can use it.'
        for site in sites.site[~np.isin(np.arange(len(sites)), walks.place)]
    ]


def timetable_times(
    roads: Roads,
    demand: Demand,
    sites: pd.DataFrame,
    timetable: Timetable,
    between_stops: pd.DataFrame,
    settings: Transit,
    utility: Utility,
    threads: int,
    *,
    only_pickups: bool = False,
) -> Legs:
    """Return the `ride` between sites and, unless `only_pickups`, `transit` on foot all the way and the `lines` run."""
    origins, pickups, dropoffs, destinations = trip_ends(demand, sites)
    router = router_for(timetable, between_stops, settings, utility)
    first, last = map(seconds_of, settings.window)

    def leg(starts: pd.DataFrame, ends: pd.DataFrame, key: str, names: tuple[str, str], limit: float) -> pd.DataFrame:
        before, after = (walks_to_stops(roads, places, timetable.stops, limit, threads) for places in (starts, ends))
        found = router.journeys(before, after, (first, last), threads)
        found = found.assign(start=starts[key].array.take(found.start), end=ends[key].array.take(found.end))
        return found.rename(columns={"start": names[0], "end": names[1]})

    legs = {"ride": leg(pickups, dropoffs, "site", ("pickup", "dropoff"), settings.transfer_m)}
    if only_pickups:
        return legs
    on_foot = leg(origins, destinations, "place", ("origin", "destination"), settings.walk_m)
    pairs = demand.pairs()[["origin", "destination"]]
    return legs | {"transit": pairs.merge(on_foot), "lines": line_service(timetable, settings)}
