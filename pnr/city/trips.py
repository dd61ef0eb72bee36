"""Trips placed on the roads, with the fate of every one."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import shapely

from pnr.city.generated import generate_zones
from pnr.city.geo import inside, nearest_of, shapes_to_map, spread, to_map
from pnr.city.gravity import gravity_trips
from pnr.city.plausibility import check_losses, check_trips, off_the_earth
from pnr.city.routing import driving
from pnr.city.zone_matching import outside_zones
from pnr.readers.trips import read_trips
from pnr.readers.zone_ids import by_main_ids
from pnr.readers.zone_values import read_zone_values
from pnr.readers.zones import read_zones
from pnr.settings.inputs import Gravity, TripSettings, Zones, seconds_of
from pnr.support import caps, record
from pnr.support.arrays import Flags, Floats, Ints
from pnr.support.errors import InputError
from pnr.tables.columns import require_known, source_of
from pnr.tables.repairs import are_few
from pnr.tables.roads import Roads

PLACE_COLUMNS = ["place", "zone", "x", "y", "node", "off_m", "parking_fee", "starting"]
IN_STUDY = "in the study"
OTHER_TIME = "outside the study: sets out at another time"
OFF_NETWORK = "unreachable: too far from a road"
ENDS_OUTSIDE = "outside the study: ends outside the destination area"
STARTS_INSIDE = "outside the study: starts inside the destination area"
OUTSIDE_ZONES = "outside the zones"
INCOMPLETE = "left out: the row lacks a usable end or time"
SAME_PLACE = "outside the study: starts and ends at the same place"
_LOSSES = {
    OUTSIDE_ZONES: "are outside the zones. Check that both files use the same ids.",
    OFF_NETWORK: "start or end too far from a road. Use roads that cover more, or raise trips.snap_m.",
    INCOMPLETE: "lack a usable end or time. Check the file.",
}
_FURTHER_FOR_A_STREET_M = 500


@dataclass(frozen=True, eq=False)
class Demand:
    """`places`: `place`, `zone`, `x`, `y`, `node` (a position in the nodes) and `off_m` from the roads; and
    `parking_fee` where the zones have prices. A region's own zones have the trips `starting` there, before merging.

    `records`: the input's `row`, `origin` and `destination` (places, or missing where the trip has none), `trips`
    and `fate`.
    """

    places: pd.DataFrame
    records: pd.DataFrame
    notes: tuple[str, ...] = ()

    @cached_property
    def _pairs(self) -> pd.DataFrame:
        used = self.records.loc[self.records.fate == IN_STUDY, ["origin", "destination", "trips"]]
        return used.groupby(["origin", "destination"], as_index=False).trips.sum()

    def pairs(self) -> pd.DataFrame:
        """Return the trips in the study by origin and destination."""
        return self._pairs.copy(deep=False)


def centres_of(roads: Roads, table: pd.DataFrame) -> tuple[np.ndarray, Floats]:
    """Return the shapes of zones or sites on the roads' map, and their centres; a named `node` wins."""
    require_known(table, "node", roads.nodes.node, "a node of the roads")
    shapes = shapes_to_map(roads, table.geometry.to_numpy(), table.attrs.get("crs"), source_of(table))
    middles = shapely.centroid(shapes)
    xy = np.column_stack([shapely.get_x(middles), shapely.get_y(middles)])
    node = pd.Index(roads.nodes.node).get_indexer(table.node)
    return shapes, np.where(node[:, None] >= 0, roads.xy[node], xy)


def _zone_places(roads: Roads, settings: Zones, seed: int) -> pd.DataFrame:
    """Return one place for each zone, or several with equal `part`s of it."""
    zones = read_zones(settings)
    shapes, centres = centres_of(roads, zones)
    usable = driving(roads).both_ways
    points = [centre[None] for centre in centres]
    if settings.points_per_zone > 1:
        streets = roads.xy[usable]
        for number, shape in enumerate(shapes):
            within = streets[inside(shape, streets)]
            points[number] = within[spread(within, settings.points_per_zone, seed)] if len(within) else points[number]
    if settings.parking:
        notes = list(zones.attrs.get("notes", []))
        zones["parking_fee"] = read_zone_values(settings.parking, zones, "parking_fee", notes)
        if blanks := zones.parking_fee.isna().sum():
            notes.append(f"{blanks:,} of {len(zones):,} zones have no parking price, and take costs.parking_fee.")
        zones.attrs["notes"] = notes
    sizes = [len(some) for some in points]
    places = zones.drop(columns="geometry").iloc[np.repeat(np.arange(len(zones)), sizes)]
    places = places.assign(part=1 / np.repeat(sizes, sizes), **dict(zip("xy", np.vstack(points).T, strict=True)))
    numbered = places.zone + "/" + (places.groupby("zone").cumcount() + 1).astype("str")
    return places.assign(place=places.zone.where(places.part == 1, numbered))


def _nearest_node(roads: Roads, usable: Flags, xy: Floats) -> tuple[Ints, Floats]:
    """No trip starts on a motorway that passes by, so a street wins unless it is much further."""
    node, off_m = nearest_of(roads.xy, usable, xy)
    is_street = (roads.links.drive & roads.links.walk).to_numpy(bool)
    on_street = np.isin(np.arange(len(usable)), np.array(roads.ends)[:, is_street])
    if not (usable & on_street).any():
        return node, off_m
    street, street_m = nearest_of(roads.xy, usable & on_street, xy)
    return np.where(street_m < off_m + _FURTHER_FOR_A_STREET_M, street, node), off_m


def _snapped(roads: Roads, places: pd.DataFrame) -> pd.DataFrame:
    usable = driving(roads).both_ways
    node, off_m = _nearest_node(roads, usable, places[["x", "y"]].to_numpy())
    named = pd.Index(roads.nodes.node).get_indexer(places.get("node", [""] * len(places)))
    return places.assign(node=np.where(named >= 0, named, node), off_m=np.where(named >= 0, 0.0, off_m))


def _by_point(roads: Roads, trips: pd.DataFrame, snap_m: float) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Move each trip's start to a node that can be left, and its end to one that can be reached."""
    far = np.zeros(len(trips), bool)
    used = []
    for end, usable in zip(("origin", "destination"), driving(roads).connected, strict=True):
        xy = to_map(roads, trips[[f"{end}_x", f"{end}_y"]].to_numpy(), trips.attrs.get("crs"), source_of(trips))
        node, off_m = _nearest_node(roads, usable, xy)
        trips = trips.assign(**{end: roads.nodes.node.array.take(node)})
        far = far | (off_m > snap_m)
        used.append(node)
    return _node_places(roads, np.unique(used)), trips.assign(far=far)


def _node_places(roads: Roads, node: np.ndarray) -> pd.DataFrame:
    nodes = roads.nodes.iloc[node]
    return nodes[["x", "y"]].assign(place=nodes.node, zone=nodes.node, node=node, off_m=0.0, part=1.0)


def _network_zones(roads: Roads, trips: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """Return the nodes as places: by the zone that they stand for, unless more ids fit as their own."""
    named = pd.concat([trips.origin, trips.destination]).unique()
    places = _node_places(roads, np.arange(len(roads.nodes)))
    as_zones = pd.Index(named).isin(roads.nodes.get("zone", []))
    as_nodes = pd.Index(named).isin(roads.nodes.node)
    what = "a node of the roads, and the study has no zones"
    if as_zones.sum() >= max(as_nodes.sum(), 1):
        zoned = roads.nodes[roads.nodes.zone.isin(named)]
        if as_nodes.sum() == as_zones.sum() and (zoned.zone != zoned.node).any():
            text = "its ids fit both the zone_id and the id of nodes, and are read as zones. If they are nodes, "
            record.assumed(source_of(trips), text + 'set roads.node_columns: {zone: ""}.')
        places = places.assign(zone=roads.nodes.zone, place=roads.nodes.zone).dropna(subset="zone")
        what = "a zone_id of the roads' nodes"
    return places, what


def _by_zone(trips: pd.DataFrame, places: pd.DataFrame) -> pd.DataFrame:
    """Share each zone's trips among its places."""
    parts = places.zone.value_counts()
    rows = (trips.origin.map(parts) * trips.destination.map(parts)).sum()
    caps.require_within(rows, caps.ROWS, source_of(trips), "pairs of places", "Lower zones.points_per_zone.")
    trips = trips.reset_index(names="row")
    for end in ("origin", "destination"):
        trips = trips.merge(places[["zone", "place", "part"]], left_on=end, right_on="zone")
        trips = trips.assign(**{end: trips.place}, trips=trips.trips * trips.part)
        trips = trips.drop(columns=["zone", "place", "part"])
    return trips.set_index("row")


def _lacks_an_end(roads: Roads, trips: pd.DataFrame) -> Flags:
    """Mark the rows that lack an end or their departure, or that are the few with an end off the earth."""
    lacking = trips.drop(columns="geometry", errors="ignore").isna().any(axis=1).to_numpy()
    for end in ("origin", "destination") if "origin_x" in trips else ():
        xy = trips[[f"{end}_x", f"{end}_y"]].to_numpy()
        impossible = off_the_earth(xy, trips.attrs.get("crs"), roads.crs, source_of(trips))
        lacking = lacking | (impossible & are_few(impossible))
    return np.asarray(lacking)


def _from_file(
    roads: Roads, settings: TripSettings, places: pd.DataFrame | None
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame, list[str]]:
    """Return the places, the trips between them, the `trips` and `fate` of those that have none, and notes."""
    trips = read_trips(settings, roads.nodes.node[~roads.nodes.through] if places is None else places.zone)
    check_trips(trips, (places.population * places.part).sum() if places is not None and "population" in places else 0)
    lacking = _lacks_an_end(roads, trips)
    unplaced = [trips.loc[lacking, ["trips"]].assign(fate=INCOMPLETE)]
    trips = trips[~lacking]
    if "origin_x" in trips:
        places, placed = _by_point(roads, trips, settings.snap_m)
    else:
        has_zones = places is not None
        places, what = _network_zones(roads, trips) if places is None else (places, f"a zone in {source_of(places)}")
        trips = by_main_ids(trips, places)
        outside = outside_zones(trips, places.zone, what)
        unplaced.append(trips.loc[outside, ["trips"]].assign(fate=OUTSIDE_ZONES))
        if not has_zones:
            places = places[places.zone.isin(pd.concat([trips.origin, trips.destination]).unique())]
        placed = _by_zone(trips[~outside], places)
    return places, placed, pd.concat(unplaced).query("trips > 0"), trips.attrs.get("notes", [])


def zone_places(
    roads: Roads, settings: TripSettings, zones: Zones | None, seed: int
) -> tuple[pd.DataFrame | None, list[str]]:
    """Return the places of the study's zones, tied to the roads, or None if it has no zones; and notes."""
    places = _snapped(roads, _zone_places(roads, zones, seed)) if zones else None
    notes = [] if places is None else list(places.attrs.get("notes", []))
    if settings.format == "generated":
        made = generate_zones(roads, seed)
        places = _snapped(roads, made.assign(place=made.zone, part=1.0))
        notes.append("The zones, their people and their jobs are generated.")
    return places, notes


def _fates(
    trips: pd.DataFrame, places: pd.DataFrame, areas: Sequence[shapely.Geometry], settings: TripSettings
) -> pd.api.extensions.ExtensionArray:
    """Return the first fate that fits each trip."""
    start, end = (pd.Index(places.place).get_indexer(trips[name]) for name in ("origin", "destination"))
    far = places.off_m.to_numpy() > settings.snap_m
    ends_inside = np.full(len(trips), not areas)
    stays_inside = np.zeros(len(trips), bool)
    for shape in areas:
        within = inside(shape, places[["x", "y"]].to_numpy())
        ends_inside |= within[end]
        stays_inside |= within[start] & within[end]
    first, last = map(seconds_of, settings.window) if settings.window else (0, 0)
    fates = {
        OTHER_TIME: ~trips.departure.between(first, last, "left") if settings.window else False,
        OFF_NETWORK: far[start] | far[end] | trips.get("far", False),
        ENDS_OUTSIDE: ~ends_inside,
        STARTS_INSIDE: stays_inside & (not settings.from_inside),
        SAME_PLACE: start == end,
        IN_STUDY: True,
    }
    fate = np.argmax([np.broadcast_to(test, len(trips)) for test in fates.values()], axis=0)
    return pd.array(list(fates), "str").take(fate)


def place_trips(
    roads: Roads,
    settings: TripSettings,
    zones: Zones | None,
    area: shapely.Geometry | Sequence[shapely.Geometry],
    seed: int,
) -> Demand:
    """Read or model the trips, tie their ends to the roads, and mark those that the study covers.

    `area` is one destination area or a list of them. With an empty list, a trip may end anywhere.
    """
    places, notes = zone_places(roads, settings, zones, seed)
    if settings.file is None:
        assert places is not None
        trips, modelled = gravity_trips(roads, places, settings.gravity or Gravity())
        notes += modelled
    else:
        places, trips, unplaced, repairs = _from_file(roads, settings, places)
        notes += repairs
    places = places.filter(PLACE_COLUMNS).reset_index(drop=True)
    trips = trips[trips.trips > 0]
    areas = area if isinstance(area, Sequence) else [area]
    records = trips[["origin", "destination", "trips"]].assign(fate=_fates(trips, places, areas, settings))
    if settings.file:
        records = pd.concat([records, unplaced]) if len(unplaced) else records
        lost = {cause: records.trips[records.fate == fate].sum() for fate, cause in _LOSSES.items()}
        check_losses(str(settings.file.local), lost, records.trips.sum())
    if not (records.fate == IN_STUDY).any():
        account = "; ".join(f"{total:,.0f} {name}" for name, total in records.groupby("fate").trips.sum().items())
        if not areas:
            raise InputError(f"trips: the study covers none of them ({account}). Check the trips and the roads.")
        raise InputError(f"area: no trip leads into it ({account}). Move or resize the area.")
    return Demand(places, records.reset_index(names="row"), tuple(notes))
