"""A time for every call of every trip."""

import numpy as np
import pandas as pd

from pnr.readers.gtfs.feed import DAY, Feed
from pnr.support import record
from pnr.support.arrays import Flags, Floats
from pnr.tables.columns import source_of

# No train is faster. Times are often rounded to the minute, so each move is given two more.
_FASTEST_KMH = 400
_ROUNDING_SECONDS = 120
_EARTH_RADIUS_M = 6_371_000
# The pickup_type or drop_off_type of a call at which nobody may get on, or off.
_NOT_AVAILABLE = 1


def _straight(feed: Feed, calls: pd.DataFrame) -> Floats:
    """Return the metres from the call above to each call."""
    lon, lat = np.radians(feed.stops[["stop_lon", "stop_lat"]].to_numpy()[calls.stop]).T
    east = np.diff(lon, prepend=0)
    east = np.where(np.abs(east) > np.pi, 2 * np.pi - np.abs(east), east)
    return np.asarray(_EARTH_RADIUS_M * np.hypot(east * np.cos(lat), np.diff(lat, prepend=0)))


def _check_speeds(feed: Feed, calls: pd.DataFrame) -> None:
    """Doubt the moves that no vehicle could make: a stop is misplaced, or a time is wrong."""
    metres = _straight(feed, calls)
    seconds = (calls.arrive - calls.leave.shift()).where(calls.trip.diff() == 0).to_numpy()
    too_fast = np.flatnonzero(3.6 * metres > _FASTEST_KMH * (seconds + _ROUNDING_SECONDS))
    if len(too_fast):
        first = too_fast[0]
        tail, head = calls.stop_id.iloc[first - 1 : first + 1]
        record.doubt(
            source_of(feed.stop_times),
            f"vehicles exceed {_FASTEST_KMH} km/h on {len(too_fast):,} of the moves between stops, such as "
            f'{metres[first] / 1000:,.0f} km in {seconds[first] / 60:.0f} min from "{tail}" to "{head}" '
            f"(row {calls.index[first]}). Check the times, and where those stops lie.",
        )


def _along(feed: Feed, calls: pd.DataFrame) -> Floats:
    """Return distances that rise through each trip: the feed's own where it has them all, else straight lines."""
    straight = _straight(feed, calls)
    first = calls.trip.diff() != 0
    given = calls.shape_dist_traveled.diff().where(~first, 0.0)
    usable = (given >= 0).groupby(calls.trip).transform("all")
    # The small step spaces stops evenly where they all lie in one place.
    return np.cumsum(np.where(first, 0.0, np.where(usable, given, straight)) + 1e-5)


def _steps(calls: pd.DataFrame) -> tuple[Floats, Floats]:
    """Return the seconds since each trip's last known time, at each arrival and at each departure."""
    before = calls.leave.ffill().shift().where(calls.trip.diff() == 0)
    return (calls.arrive - before).to_numpy(), (calls.leave - calls.arrive).to_numpy()


def _without_trips(calls: pd.DataFrame, bad: Flags, cause: str, source: str, notes: list[str]) -> pd.DataFrame:
    """Leave out each trip that has a `bad` call."""
    trips = calls.trip[bad].unique()
    if len(trips):
        notes.append(f"{source}, row {calls.index[bad][0]}: {len(trips):,} trips {cause}, and are left out.")
        record.enter(record.Reading(source, left_out={f"trips {cause}": int(calls.trip.isin(trips).sum())}))
    return calls[~calls.trip.isin(trips)]


def _past_midnight(calls: pd.DataFrame, source: str, notes: list[str]) -> pd.DataFrame:
    """Count on from 24:00 where a trip's times start again at 00:00, while it is moving or standing."""
    moving, standing = (step < -DAY / 2 for step in _steps(calls))
    if not (moving | standing).any():
        return calls
    days = pd.Series(1 * moving + standing, calls.index).groupby(calls.trip).cumsum()
    count = calls.trip[days > 0].nunique()
    notes.append(f"{source}: {count:,} trips go back to 00:00 at midnight. Their later times count on from 24:00.")
    return calls.assign(arrive=calls.arrive + DAY * (days - standing), leave=calls.leave + DAY * days)


def _interpolated(feed: Feed, calls: pd.DataFrame, source: str, notes: list[str]) -> pd.DataFrame:
    """Fill blank times by the distance between the calls that have one."""
    blank = calls.arrive.isna().to_numpy()
    if not blank.any():
        return calls
    along = pd.Series(_along(feed, calls), calls.index)
    last = along.where(~blank).ffill()
    coming = along.where(~blank).bfill()
    left = calls.leave.ffill()
    between = (left + (calls.arrive.bfill() - left) * ((along - last) / (coming - last)).fillna(0.0)).round()
    notes.append(f"{source}: {blank.sum():,} of {len(blank):,} stop times were blank, and are filled by distance.")
    return calls.assign(arrive=calls.arrive.fillna(between), leave=calls.leave.fillna(between))


def timed_calls(feed: Feed, notes: list[str]) -> pd.DataFrame:
    """Return `trip` and `stop` (positions), `arrive`, `leave`, `board` and `alight`, by trip and in order."""
    calls = feed.stop_times
    source = source_of(feed.stop_times)
    calls = calls.assign(
        trip=pd.Index(feed.trips.trip_id).get_indexer(calls.trip_id),
        stop=pd.Index(feed.stops.stop_id).get_indexer(calls.stop_id),
        arrive=calls.arrival_time.fillna(calls.departure_time),
        leave=calls.departure_time.fillna(calls.arrival_time),
    ).sort_values(["trip", "stop_sequence"])
    is_end = (calls.trip.diff() != 0) | (calls.trip.diff(-1) != 0)
    is_untimed_end = np.asarray(is_end & calls.arrive.isna())
    calls = _without_trips(calls, is_untimed_end, "have no time at their first or last stop", source, notes)
    calls = _past_midnight(calls, source, notes)
    is_backward = np.min(np.nan_to_num(_steps(calls)), axis=0) < 0
    calls = _without_trips(calls, is_backward, "run backward in time", source, notes)
    calls = _interpolated(feed, calls, source, notes)
    _check_speeds(feed, calls)
    timed = calls[["trip", "stop", "arrive", "leave"]].astype(np.int64)
    timed = timed.assign(board=calls.pickup_type != _NOT_AVAILABLE, alight=calls.drop_off_type != _NOT_AVAILABLE)
    return timed.reset_index(drop=True)
