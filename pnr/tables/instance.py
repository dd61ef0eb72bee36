"""A location instance: the seam between a city and a solver."""

import math
import re
from copy import copy
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import pandas as pd

from pnr.settings.scenarios import check_probabilities
from pnr.support.errors import gather, raise_all, require_among
from pnr.support.ids import among
from pnr.tables.catalogue import Catalogue
from pnr.tables.coefficients import Coefficients, attribute_columns
from pnr.tables.columns import Column, check_table, fault, require_unique, source_of, unknown_ids
from pnr.tables.options import OPTION_COLUMNS, OPTION_KEY, lines_of, no_options, option_problems, options_left

_MINUTES = Column("minutes", "number", small=True)
COLUMNS = {
    "sites": (
        Column("site"),
        Column("role", choices=("pickup", "dropoff")),
        Column("cost", "number", blank=True),
        Column("existing", "flag", optional=True),
        Column("name", optional=True),
        Column("lon", "number", optional=True, low=-180, high=180),
        Column("lat", "number", optional=True, low=-90, high=90),
        Column("part_of", optional=True),
        Column("counted", "flag", optional=True),
        *(Column(f"demand_{end}", "number", optional=True, small=True) for end in ("low", "high", "least")),
    ),
    "scenarios": (Column("scenario"), Column("probability", "number", high=1)),
    "trips": (
        Column("scenario"),
        Column("origin"),
        Column("destination"),
        Column("trips", "number"),
        Column("car_minutes", "number", small=True),
        Column("transit_minutes", "number", optional=True, small=True),
        Column("car_km", "number", optional=True, small=True),
        Column("car_congested_km", "number", optional=True, small=True),
        Column("parking_fee", "number", optional=True),
    ),
    "access": (
        Column("scenario"),
        Column("origin"),
        Column("pickup"),
        _MINUTES,
        Column("km", "number", optional=True, small=True),
        Column("congested_km", "number", optional=True, small=True),
        Column("drive_minutes", "number", optional=True, small=True),
        Column("lot_minutes", "number", optional=True, low=-math.inf),
    ),
    "ride": (
        Column("scenario"),
        Column("pickup"),
        Column("dropoff"),
        _MINUTES,
        Column("wait_minutes", "number", optional=True, small=True, low=-math.inf),
        Column("ride_km", "number", optional=True, small=True),
    ),
    "egress": (Column("dropoff"), Column("destination"), _MINUTES),
}
KEYS = {
    "sites": ("site",),
    "scenarios": ("scenario",),
    "trips": ("scenario", "origin", "destination"),
    "access": ("scenario", "origin", "pickup"),
    "ride": ("scenario", "pickup", "dropoff"),
    "egress": ("dropoff", "destination"),
}


def columns_of(name: str, *, with_lines: bool) -> tuple[Column, ...]:
    """Return the columns of one of an instance's tables. Only options say which line runs, so only they need `line`."""
    if name == "options":
        return OPTION_COLUMNS
    return (*COLUMNS[name], Column("line", optional=True)) if name == "ride" and with_lines else COLUMNS[name]


def checked(name: str, raw: pd.DataFrame, *, with_lines: bool) -> pd.DataFrame:
    """Return one of an instance's tables, checked by itself."""
    columns = (*columns_of(name, with_lines=with_lines), *attribute_columns(raw))
    if name != "ride":
        return check_table(raw, columns, key=OPTION_KEY if name == "options" else KEYS[name])
    table = check_table(raw, columns)
    require_unique(table.assign(line=lines_of(table)), (*KEYS[name], "line") if "line" in table else KEYS[name])
    return table


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """Long-form tables, checked on creation. Minutes are generalised, and an absent row is out of reach.

    Attributes:
        sites: `site`, `role` and `cost`; optionally `existing`, `name`, `lon` and `lat`.
        scenarios: `scenario` and `probability`.
        trips: `scenario`, `origin`, `destination`, `trips` and `car_minutes`; optionally `transit_minutes`.
        access: `scenario`, `origin`, `pickup` and `minutes`.
        ride: `scenario`, `pickup`, `dropoff` and `minutes`; optionally `line`.
        egress: `dropoff`, `destination` and `minutes`.
        options: The ways to build each pickup. A pickup with none has a free one that never fills.
        catalogue: What a study's options were priced by.
        coefficients: What a study's minutes are made of. Columns named `attribute_` and a name hold the attributes.
    """

    sites: pd.DataFrame
    scenarios: pd.DataFrame
    trips: pd.DataFrame
    access: pd.DataFrame
    ride: pd.DataFrame
    egress: pd.DataFrame
    options: pd.DataFrame | None = None
    catalogue: Catalogue | None = None
    coefficients: Coefficients = field(default_factory=Coefficients)

    def __post_init__(self) -> None:
        gather(*(partial(self._check_alone, name) for name in self.tables()))
        self._check_together()

    def _check_together(self) -> None:
        sites = self.sites
        if "existing" not in sites:
            sites["existing"] = False
        problems = [fault(sites, sites.cost.isna() & ~sites.existing, "cost is missing. Fill it in; 0 means free.")]
        sites["cost"] = sites.cost.fillna(0.0)
        for table in (self.trips, self.access, self.ride):
            problems.append(unknown_ids(table, "scenario", self.scenarios.scenario, f"in {source_of(self.scenarios)}"))
        for role, tables in (("pickup", (self.access, self.ride)), ("dropoff", (self.ride, self.egress))):
            known = sites.site[sites.role == role]
            problems += [unknown_ids(table, role, known, f"a {role} in {source_of(sites)}") for table in tables]
        problems += [self._misspelt("origin", self.access), self._misspelt("destination", self.egress)]
        if self.options is not None:
            problems += option_problems(self.options, sites, self.ride)
        total = self.scenarios.probability.sum()
        gather(lambda: raise_all(problems), lambda: check_probabilities(total, source_of(self.scenarios)))

    def _check_alone(self, name: str) -> None:
        raw = getattr(self, name).copy(deep=False)
        raw.attrs.setdefault("source", name)
        table = checked(name, raw, with_lines=self.options is not None)
        object.__setattr__(self, name, table)

    def _misspelt(self, column: str, table: pd.DataFrame) -> str | None:
        """A matrix may cover places without trips, but "0412" against "412" would lose trips in silence."""

        def loosely(place: str) -> str:
            return re.sub(r"^0+|[.,]0+$|\s", "", place.casefold())

        with_trips = set(self.trips[column].unique())
        listed = set(table[column].unique())
        unserved = {loosely(place) for place in with_trips - listed}
        extra = listed - with_trips
        if with_trips & listed:
            extra = {place for place in extra if loosely(place) in unserved}
        if not extra:
            return None
        return unknown_ids(table[table[column].isin(extra)], column, sorted(with_trips), f"in {source_of(self.trips)}")

    @property
    def offered(self) -> pd.DataFrame:
        """The table `options`, with no rows if there is none. Every pickup then has one free, unlimited option."""
        return no_options() if self.options is None else self.options

    def tables(self) -> dict[str, pd.DataFrame]:
        """Return the tables by name: six, and `options` if there are any."""
        tables = {name: getattr(self, name) for name in COLUMNS}
        return tables if self.options is None else tables | {"options": self.options}

    def with_more_options(self, more: pd.DataFrame) -> "Instance":
        """Return the instance with more options that its catalogue priced. Only new lines are checked again."""
        options = pd.concat([self.offered, more], ignore_index=True)
        touched = options[options.pickup.isin(more.pickup)]
        require_unique(touched, OPTION_KEY)
        if "line" in more and not more.line.dropna().isin(touched.line[touched.index < len(self.offered)]).all():
            raise_all(option_problems(touched, self.sites, self.ride[self.ride.pickup.isin(more.pickup)]))
        return with_own_tables(self, options=options)

    def only(self, scenario: str) -> "Instance":
        """Return the instance in which one scenario is certain.

        Args:
            scenario: Its name in the table `scenarios`.
        """
        require_among("scenario", scenario, list(self.scenarios.scenario))
        kept = {name: table[table.scenario == scenario] for name, table in self.tables().items() if "scenario" in table}
        return trimmed(self.tables() | kept | {"scenarios": kept["scenarios"].assign(probability=1.0)}, self)

    def __repr__(self) -> str:
        return f"Instance({len(self.sites)} sites, {len(self.scenarios)} scenarios, {len(self.trips)} rows of trips)"


def with_own_tables(instance: Instance, **fields: Any) -> Instance:
    """Return the instance with `fields` that pnr made from its own. Only other sites are checked again."""
    other = copy(instance)
    for name, value in fields.items():
        object.__setattr__(other, name, value)
    if other.sites is not instance.sites:
        other._check_alone("sites")
    return other


def of_checked(tables: dict[str, pd.DataFrame], catalogue: Catalogue | None, coefficients: Coefficients) -> Instance:
    """Return the instance of tables that are each `checked` already."""
    instance = object.__new__(Instance)
    vars(instance).update({"options": None, **tables}, catalogue=catalogue, coefficients=coefficients)
    instance._check_together()
    return instance


def in_scenario(instance: Instance, scenario: str) -> Instance:
    """Return the instance in which one scenario is certain, which may be the instance itself."""
    return instance if list(instance.scenarios.scenario) == [scenario] else instance.only(scenario)


def trimmed(tables: dict[str, pd.DataFrame], like: Instance) -> Instance:
    """Return the instance of some tables of one `like` it, without the legs whose trips or sites were taken out."""
    known = {end: tables["trips"][end].unique() for end in ("origin", "destination")}
    known |= dict.fromkeys(("pickup", "dropoff"), tables["sites"].site)
    whole_ride = tables["ride"]
    tables = dict(tables)
    for name in ("access", "ride", "egress"):
        for end in known.keys() & set(tables[name]):
            tables[name] = tables[name][among(tables[name][end], known[end])]
    if "options" in tables:
        tables["options"] = options_left(tables["options"], tables["sites"], whole_ride)
    instance = with_own_tables(like, **tables)
    instance._check_together()
    return instance
