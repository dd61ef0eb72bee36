"""A region's trips as one matrix, and the merged zones that stand for it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from pnr.city.gravity import gravity_matrix
from pnr.city.region.groups import gather_zones
from pnr.city.transit.stops import calls_at, walks_to_stops
from pnr.city.trips import IN_STUDY, OFF_NETWORK, PLACE_COLUMNS, SAME_PLACE, Demand, place_trips, zone_places
from pnr.settings.inputs import Gravity, TripSettings, Zones
from pnr.settings.region import Merging
from pnr.support import caps
from pnr.support.arrays import Flags, Floats, Ints
from pnr.support.errors import InputError
from pnr.support.matrices import members, row_blocks
from pnr.tables.roads import Roads
from pnr.tables.timetable import Timetable

NOT_SERVED = "outside the study: ends where no transit serves"
# In merging, free parking and the region's most expensive lie as far apart as this.
_PRICE_RANGE_M = 8000.0


@dataclass(frozen=True, eq=False)
class Region:
    """The `trips` in the study, with a row for each of `origins` and a column for each of `destinations`.

    Both are places as in `Demand`, with the number of their `group` and the id of the `merged` place that it makes.
    The place that stands for a group `is_centre`.
    """

    origins: pd.DataFrame
    destinations: pd.DataFrame
    trips: np.ndarray


@dataclass(frozen=True)
class Service:
    """The vehicles that may set people down, and the longest walk from them."""

    timetable: Timetable
    walk_m: float

    def arrivals_near(self, roads: Roads, places: pd.DataFrame) -> Floats:
        """Return the arrivals at the stops within a walk of each place."""
        walks = walks_to_stops(roads, places, self.timetable.stops, self.walk_m, 1)
        arrivals = np.bincount(walks.place, calls_at(self.timetable, "head")[walks.stop], minlength=len(places))
        return np.asarray(arrivals, float)


def _merged_ends(ends: pd.DataFrame, points: Floats, weights: Floats, most: int, word: str) -> pd.DataFrame:
    group, centre = gather_zones(points, weights, most)
    merged = f"{word} " + pd.Series(ends.place.array.take(centre[group]), ends.index)
    return ends.assign(group=group, merged=merged, is_centre=np.isin(np.arange(len(ends)), centre))


def _region(places: pd.DataFrame, homes: Ints, works: Ints, trips: Floats, merging: Merging) -> Region:
    """`places` have their `arrivals`. Riders gather where service is good, so such destinations are merged less."""
    starting = trips.sum(axis=1)
    ending = trips.sum(axis=0)
    if not starting.any():
        raise InputError("transit: no trip ends within a walk of a stop. Check the zones, or raise transit.walk_m.")
    origins = places.iloc[homes[starting > 0]].reset_index(drop=True)
    destinations = places.iloc[works[ending > 0]].reset_index(drop=True)
    price = destinations.reindex(columns=["parking_fee"]).parking_fee.fillna(0.0)
    points = np.column_stack([destinations.x, destinations.y, _PRICE_RANGE_M * price / (price.max() or 1)])
    weights = ending[ending > 0] * np.sqrt(destinations.arrivals.to_numpy())
    return Region(
        _merged_ends(origins, origins[["x", "y"]].to_numpy(), starting[starting > 0], merging.origins, "from"),
        _merged_ends(destinations, points, weights, merging.destinations, "to"),
        trips.astype(np.float32)[starting > 0].compress(ending > 0, axis=1),
    )


def centres(ends: pd.DataFrame) -> pd.DataFrame:
    """Return the merged places of a region's origins or destinations, in the order of their groups."""
    return ends[ends.is_centre].sort_values("group").assign(place=ends.merged).reset_index(drop=True)


def _set_aside(trips: Floats, rows: Flags, columns: Flags) -> Floats:
    """Clear the cells in some rows or columns, and return each row's loss."""
    before = trips.sum(axis=1)
    trips[rows] = 0
    trips[:, columns] = 0
    return np.asarray(before - trips.sum(axis=1))


def _modelled(roads: Roads, places: pd.DataFrame, settings: TripSettings, merging: Merging) -> tuple[Region, Demand]:
    """Modelled trips never become a table of pairs. They are accounted for by the place that they start at."""
    homes, works, trips, notes = gravity_matrix(roads, places, settings.gravity or Gravity())
    far = places.off_m.to_numpy() > settings.snap_m
    lost = {OFF_NETWORK: _set_aside(trips, far[homes], far[works]), SAME_PLACE: np.zeros(len(homes))}
    _, row, column = np.intersect1d(homes, works, return_indices=True)
    lost[SAME_PLACE][row] = trips[row, column]
    trips[row, column] = 0
    lost[NOT_SERVED] = _set_aside(trips, far[homes], places.arrivals.to_numpy()[works] == 0)
    region = _region(places, homes, works, trips, merging)
    in_group = members(region.destinations.group.to_numpy())
    by_group = np.vstack([region.trips[rows] @ in_group.T for rows in row_blocks(region.trips)])
    row, column = np.nonzero(by_group)
    studied = {
        "row": pd.Index(places.place).get_indexer(region.origins.place)[row] + 1,
        "origin": region.origins.merged.array.take(row),
        "destination": centres(region.destinations).place.array.take(column),
        "trips": by_group[row, column],
        "fate": IN_STUDY,
    }
    records = [pd.DataFrame(studied)]
    for fate, total in lost.items():
        others = pd.DataFrame({"row": homes + 1, "origin": places.place.array.take(homes), "trips": total})
        records.append(others[total > 0].assign(fate=fate))
    return region, Demand(places, pd.concat(records, ignore_index=True), tuple(notes))


def _observed(demand: Demand, places: pd.DataFrame, merging: Merging) -> tuple[Region, Demand]:
    records = demand.records
    start, end = (pd.Index(places.place).get_indexer(records[name]) for name in ("origin", "destination"))
    records = records.assign(
        fate=records.fate.mask((records.fate == IN_STUDY) & (places.arrivals.to_numpy()[end] == 0), NOT_SERVED)
    )
    used = (records.fate == IN_STUDY).to_numpy()
    homes, row = np.unique(start[used], return_inverse=True)
    works, column = np.unique(end[used], return_inverse=True)
    cells = len(homes) * len(works)
    caps.require_within(cells, caps.MATRIX_CELLS, "trips", "pairs of places", "Gather the trips into zones.")
    trips = np.bincount(row * len(works) + column, records.trips[used], cells).reshape(len(homes), len(works))
    region = _region(places, homes, works, np.asarray(trips, float), merging)
    records.loc[used, "origin"] = region.origins.merged.array.take(row)
    records.loc[used, "destination"] = region.destinations.merged.array.take(column)
    return region, Demand(places, records, demand.notes)


def place_region(
    roads: Roads, settings: TripSettings, zones: Zones | None, service: Service | None, merging: Merging, seed: int
) -> tuple[Region, Demand]:
    """Return the trips to anywhere that transit serves, between all zones and between the merged ones.

    With no `service`, as where matrices give the rides, every zone is taken to be served.
    """

    def served(places: pd.DataFrame) -> pd.DataFrame:
        return places.assign(arrivals=service.arrivals_near(roads, places) if service else 1.0)

    if settings.file is None:
        places, notes = zone_places(roads, settings, zones, seed)
        assert places is not None
        region, demand = _modelled(roads, served(places.reset_index(drop=True)), settings, merging)
    else:
        notes = []
        demand = place_trips(roads, settings, zones, [], seed)
        region, demand = _observed(demand, served(demand.places), merging)
    destinations = centres(region.destinations)
    if "parking_fee" in destinations:
        ending = pd.Series(region.trips.sum(axis=0, dtype=float)).where(region.destinations.parking_fee.notna())
        paid = (ending * region.destinations.parking_fee).groupby(region.destinations.group).sum()
        destinations["parking_fee"] = paid / ending.groupby(region.destinations.group).sum()
    starting = pd.Series(region.trips.sum(axis=1, dtype=float), region.origins.place)
    unmerged = demand.places.assign(starting=demand.places.place.map(starting))
    places = pd.concat([centres(region.origins), destinations, unmerged], ignore_index=True)
    return region, Demand(places.filter(PLACE_COLUMNS), demand.records, (*notes, *demand.notes))


def costly_parking(region: Region) -> shapely.Geometry:
    """Return the centres of the zones where parking costs more than in most. Land there is too costly for a lot."""
    price = region.destinations.reindex(columns=["parking_fee"]).parking_fee
    return shapely.MultiPoint(region.destinations.loc[price > price.fillna(0).median(), ["x", "y"]].to_numpy())


def dropoffs_of(region: Region) -> pd.DataFrame:
    """Return a drop-off for each merged destination. It stands for all the stops within a walk of its zones."""
    places = centres(region.destinations)
    several = np.bincount(region.destinations.group) > 1
    name = np.where(several, "around zone ", "zone ") + places.zone
    return places[["x", "y"]].assign(site=places.place, name=name, role="dropoff", existing=True)
