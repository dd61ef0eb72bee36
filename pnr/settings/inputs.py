"""Settings that say what a city is made of."""

import datetime
import re
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from pnr.settings.base import Amount, Count, Names, Positive, Settings, Source
from pnr.settings.emme import EmmeLines, EmmeRoads

SiteCount = Annotated[Count, Field(le=100_000)]
Point = tuple[float, float]
Unit = Literal["m", "km", "ft", "mi"]
SpeedUnit = Literal["kmh", "mph", "m/s", "ft/min"]
GMNS_TABLES = ("geometry", "movement", "use_group")


def _clock(value: Any) -> Any:
    if not isinstance(value, str):
        raise ValueError('this is not a time of day. Write it in quotes, such as "07:30".')
    return value


Clock = Annotated[str, BeforeValidator(_clock), Field(pattern=r"^\d{1,2}:[0-5]\d(:[0-5]\d)?$")]


def seconds_of(clock: str) -> int:
    """Return the seconds after midnight of a `Clock`."""
    return sum(int(part) * size for part, size in zip(clock.split(":"), (3600, 60, 1), strict=False))


class Area(Settings):
    """A part of the map. Points are [longitude, latitude], or [x, y] in the system of the road file."""

    centre: Point | None = None
    """The middle of a circle."""
    radius_m: Positive | None = None
    """The circle's radius."""
    box: tuple[float, float, float, float] | None = None
    """West, south, east, north."""
    polygon: Annotated[list[Point], Field(min_length=3)] | None = None
    """The corners of an outline."""
    file: Source | None = None
    """A layer of polygons."""
    crs: str | None = None
    """The coordinate system, such as `EPSG:2154`, if it is another one."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.one_of("centre", "box", "polygon", "file")
        if (self.centre is None) != (self.radius_m is None):
            raise ValueError("centre and radius_m go together. Give both.")
        return self


class TableFile(Settings):
    """A table or a map layer."""

    # What a message calls `columns`.
    columns_key: ClassVar[str] = "columns"

    file: Source
    """CSV, XLSX, Parquet, GeoJSON, GeoPackage, Shapefile, KML or Esri JSON."""
    columns: dict[str, str] = {}
    """Your header for each column that is not recognised, such as `{site: Kennung}`; `""` leaves one unread."""
    layer: str | None = None
    """The sheet, layer, matrix or file of an archive, where there are several."""
    crs: str | None = None
    """The coordinate system, if the file does not declare it."""
    encoding: str | None = None
    """The code page, such as `cp1250`, of a text file that is neither Unicode nor Western European."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, where the numbers alone cannot show it."""


def _one_source(settings: "RoadSettings | TripSettings", *keys: str) -> None:
    settings.one_of(*keys, needed=settings.format != "generated")
    for key in keys:
        if settings.format == "generated" and key != "gravity" and getattr(settings, key):
            raise ValueError(f"format: generated leaves {key} unread. Remove format.")


class RoadClass(Settings):
    """What to assume for a class of road where the file is silent."""

    road_class: str
    """The class, as the file names it."""
    kmh: Positive | None = None
    """The speed."""
    capacity: Positive | None = None
    """Cars per hour in each lane."""


class RoadSettings(TableFile):
    """The road network: a file, a place on OpenStreetMap, or the generated city."""

    file: Source | None = None  # type: ignore[assignment]
    """The network; for GMNS the link table or its folder."""
    format: Literal["generated", "osm", "graphml", "gmns", "tntp", "lines", "mnms", "emme"] | None = None
    """Told from the file if absent."""
    place: str | None = None
    """A place name to fetch from OpenStreetMap."""
    within: Area | None = None
    """An area, in longitude and latitude, to fetch from OpenStreetMap."""
    overpass_url: str | None = None
    """Your own Overpass server."""
    nominatim_url: str | None = None
    """Your own Nominatim server."""
    nodes: Source | None = None
    """The node coordinates, for TNTP, GMNS and Emme. `node.csv` beside `link.csv` is found by itself."""
    node_columns: dict[str, str] = {}
    """As `columns`, for the nodes. `{zone: ""}` leaves `zone_id` unread, so that trips name nodes."""
    config: Source | None = None
    """The `config.csv` of GMNS."""
    tables: list[Source] = []
    """The `geometry`, `movement` and `use_group` tables of GMNS. Those beside `link.csv` are found by themselves."""
    car_modes: Names = []
    """The letters or words by which the links' modes allow cars, if not the usual ones."""
    walk_modes: Names = []
    """The same for walking."""
    length_unit: Unit | None = None
    """The unit of the file's lengths. It is checked against the geometry."""
    coordinate_unit: Unit | Positive | None = None
    """The unit of coordinates in no known system, or the metres in one."""
    speed_unit: SpeedUnit | None = None
    """The unit of the file's speeds."""
    time_factor: Positive = 1.0
    """Minutes for each unit of the file's free-flow times."""
    classes: list[RoadClass] = []
    """Speeds and capacities by class, in place of the built-in ones."""
    connectors: Names = []
    """Classes of link that only tie a zone to the roads, so that no path may cut through the zone."""
    emme: EmmeRoads | None = None
    """What the fields and the lines of an Emme network mean."""

    @property
    def is_generated(self) -> bool:
        return self.format == "generated" or bool(self.file and self.file.is_generated)

    @model_validator(mode="after")
    def _check(self) -> Self:
        _one_source(self, "file", "place", "within")
        # Naming the files beside a link table here makes the workflow watch them too.
        path = Path((self.file and self.file.path) or "")
        for key, word in (("nodes", "node"), ("config", "config")):
            beside = path.parent / re.sub(r"^link(?=s?\.)|(?<=_)net(?=\.)", word, path.name)
            if getattr(self, key) is None and beside != path and beside.is_file():
                object.__setattr__(self, key, Source(path=str(beside)))
        if path.stem == "link" and not self.tables:
            others = [path.with_stem(name) for name in GMNS_TABLES]
            object.__setattr__(self, "tables", [Source(path=str(other)) for other in others if other.is_file()])
        return self


class ZoneValues(TableFile):
    """A number for each zone: a table of `zone` and `value`, or an Emme matrix by origin or by destination."""

    factor: Positive = 1.0
    """Multiplies the values."""


class Zones(TableFile):
    """Zones as points or polygons, with `zone` and, for the gravity model, `population` and `jobs`."""

    points_per_zone: Annotated[int, Field(ge=1, le=50)] = 1
    """Spread each polygon's trips over this many places, so that trips within a zone count too."""
    parking: ZoneValues | None = None
    """Money to park in each zone, for one trip, one way. A zone without a value has `costs.parking_fee`."""


class Gravity(Settings):
    """A doubly constrained gravity model on free-flow driving times."""

    trips_per_person: Positive = 0.15
    """Trips that a resident starts in the study's period."""
    decay: Amount = 0.08
    """How fast trips fall off, per minute of driving."""
    productions: list[ZoneValues] = []
    """Trips that start in each zone in the period, added up, in place of `trips_per_person` times population."""
    attractions: list[ZoneValues] = []
    """Trips that end in each zone, added up and scaled to those that start, in place of jobs."""


class GraphSize(Settings):
    """How many places the trips are merged into. An end with no number stays as it is."""

    origins: Annotated[int, Field(ge=1, le=1_000_000)] | None = None
    """At most this many origins."""
    destinations: Annotated[int, Field(ge=1, le=1_000_000)] | None = None
    """At most this many destinations."""


class TripSettings(TableFile):
    """The trips of one period, such as the morning peak."""

    file: Source | None = None  # type: ignore[assignment]
    """A long table, a square matrix, OMX, TNTP, or trips with coordinates."""
    format: Literal["generated", "table", "matrix", "omx", "tntp"] | None = None
    """Told from the file if absent."""
    mapping: str | None = None
    """The OMX zone mapping, where the file has several."""
    gravity: Gravity | None = None
    """Model the trips from the zones' population and jobs."""
    window: tuple[Clock, Clock] | None = None
    """Keep the trips whose `departure` is from the first time until the second."""
    hours: Positive = 2.0
    """How long the period lasts. Fleets and congestion use trips per hour."""
    snap_m: Positive = 1000.0
    """A trip end further than this from a road is off the network."""
    merge: GraphSize | None = None
    """Move the trips' ends to the middles of a few clusters, for a smaller instance."""
    from_inside: bool = False
    """Also count trips that start inside the destination area."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        _one_source(self, "file", "gravity")
        return self


class SiteList(TableFile):
    """Sites with coordinates or a `node`; optional `site`, `name`, `role`, `cost`, `existing`, `spaces`, `fee`."""

    role: Literal["pickup", "dropoff", "both"] = "pickup"
    """For rows without one. `both` is a pickup, and a drop-off at the same place."""
    existing: bool = False
    """For a file without that column."""
    year: int | None = None
    """For a list with a row for each site and `year`: the sites of this year exist, and later ones are candidates."""


class SiteSettings(Settings):
    """Candidate sites. A role that no list supplies is spread over the city, or over its stations."""

    lists: list[SiteList] = []
    """Your own sites."""
    osm_lots: bool = False
    """Add the lots that OpenStreetMap tags `park_ride`, as existing pickups."""
    at: Literal["zones", "population", "trip-ends"] | None = None
    """Put candidates at each zone's centre, at zones spread by population, or at each end of the trips."""
    pickups: SiteCount | None = None
    """How many pickups to spread: 40 if the lists hold no candidate, else none."""
    dropoffs: SiteCount | None = None
    """How many drop-offs to spread: 10 if the lists hold none, else none."""
    pickup_cost: Amount = 1_000_000
    """For a pickup without a cost."""
    dropoff_cost: Amount = 100_000
    """For a drop-off without a cost. One at a station exists already."""
    cost_spread: Annotated[float, Field(ge=0, lt=1)] = 0.0
    """Vary those two costs at random by up to this share."""
    clear_m: Amount = 0.0
    """Spread no pickup nearer than this to the destination area: from there people would walk, or drive on."""
    station_m: Amount = 0.0
    """Lots this close, on the same stops, are one station. A candidate there enlarges it, and none is spread there."""
    named: bool = False
    """Name the sites that have no name for what lies near them. Otherwise the tables give only their ids."""
    snap_m: Positive = 1000.0
    """A listed site further than this from a road is off the network."""


class Transit(Settings):
    """Timetables, or a model's lines with headways. They replace shuttles, unless `lines.with_transit` is set."""

    feeds: Annotated[list[Source], Field(min_length=1)] | None = None
    """GTFS archives or folders, or one MnMS network."""
    format: Literal["gtfs", "mnms"] = "gtfs"
    """That of `feeds`. An MnMS network has one day's timetable, so it needs no `date`."""
    date: datetime.date | None = None
    """The service day of `feeds`, such as 2026-03-10."""
    lines: EmmeLines | None = None
    """Lines with headways, in place of `feeds`."""
    window: tuple[Clock, Clock] = ("07:00", "09:00")
    """Travellers set out evenly between these times."""
    walk_m: Positive = 800.0
    """The longest walk to or from a stop."""
    transfer_m: Positive = 250.0
    """The longest walk between two stops, or between a site and a stop."""
    longest_minutes: Annotated[Positive, Field(le=10_080)] = 120.0
    """How long after the window a journey may end. On `lines`, the longest journey."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.one_of("feeds", "lines")
        if self.format == "mnms":
            if self.date or len(self.feeds or ()) != 1:
                raise ValueError(
                    "format: mnms reads one network, with one day's timetable. Give one feed, and no date."
                )
        elif (self.feeds is None) != (self.date is None):
            raise ValueError("feeds and date go together. Give both, or lines with neither.")
        if seconds_of(self.window[0]) >= seconds_of(self.window[1]):
            raise ValueError("window ends before it starts. Write a time after midnight as 25:00.")
        return self
