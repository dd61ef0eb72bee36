"""The study of a set of lots: how many spaces each should have."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from pnr.settings.base import Amount, Positive, Settings, Source, Study
from pnr.settings.inputs import RoadSettings, SiteList, TableFile, Transit
from pnr.sizing.morning import Morning
from pnr.support.errors import require_distinct
from pnr.topics.pickup_sizing.settings import Exponent, Response

Attribute = Literal["house_value", "bus_routes", "frequency", "access_minutes"]


class LotRow(Settings):
    """One lot, typed into the study."""

    lot: str
    """Its id."""
    name: str | None = None
    """What the report calls it."""
    min_capacity: Amount
    """A share of the demand, or spaces if the model has a `demand`."""
    max_capacity: Amount
    """In the same unit; 0 shuts the lot."""
    existing: bool = False
    """Whether it must stay open when lots are chosen."""
    utility: float | None = None
    """Its intrinsic utility, against 0 for not parking. Built from the attributes if absent."""
    house_value: Amount | None = None
    """The median value of the homes around it."""
    bus_routes: Amount | None = None
    """The routes that stop there."""
    frequency: Amount | None = None
    """Buses per hour on a route."""
    access_minutes: Amount | None = None
    """The mean drive from all catchment areas."""


class LotTable(TableFile):
    """The lots: a file as `pnr size` reads it, or rows."""

    file: Source | None = None  # type: ignore[assignment]
    """A table with the same columns as `rows`."""
    rows: Annotated[list[LotRow], Field(min_length=1)] | None = None
    """The lots, in place of a file."""
    catchments: TableFile | None = None
    """A table of `area`, `households`, `lot` and `minutes`, from which access times are worked out."""
    caution: str | None = None
    """Shown beside every result from these lots, such as that they are made up."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.one_of("file", "rows")
        return self


class LotCity(Settings):
    """The city that the lots stand in. It supplies the attributes that their table leaves blank."""

    roads: RoadSettings
    """The roads, for catchments and access times."""
    zones: TableFile
    """Zones as points or polygons, with `households`, or else `population`."""
    transit: Transit | None = None
    """Timetables, for the routes within `transfer_m` of each lot and their headways in the `window`."""
    positions: SiteList | None = None
    """Where the lots are, by their ids. If absent, the file of lots has their coordinates."""
    snap_m: Positive = 1000.0
    """A lot further than this from a road is refused, and such a zone is left out."""


class Scales(Settings):
    """Factors on every lot's bounds."""

    low_scale: Amount = 1.0
    """Multiplies `min_capacity`."""
    high_scale: Positive = 1.0
    """Multiplies `max_capacity`."""

    @property
    def label(self) -> str:
        return f"{self.low_scale:g} to {self.high_scale:g}"


class LotModel(Scales):
    """How commuters choose, and how the lots are sized."""

    congestion: Response
    """β: how much a busy lot puts commuters off."""
    exponent: Exponent
    """θ: the power of the flow in congestion."""
    information: Response
    """φ: how much more an empty lot draws than a full one, as a utility."""
    demand: Positive | None = None
    """The number of commuters. With it, capacities are spaces and flows are commuters."""
    weights: dict[Attribute, Amount] = {}
    """The weight of each attribute; 2.5 if absent."""
    reference: str | None = None
    """The lot that attributes are relative to; the first if absent."""
    open_lots: Annotated[str, Field(pattern=r"^(all|best|[1-9]\d*)$")] = "all"
    """How many lots to open: a number, `all` or `best`."""
    method: Literal["auto", "grid"] = "auto"
    """Branch and bound, or Wang and He's search."""
    gap: Annotated[float, Field(ge=0, lt=1)] = 1e-7
    """Stop once the plan is proved this close to the best."""

    def scaled(self, scales: Scales) -> Self:
        return self.model_copy(update=scales.model_dump(include=set(Scales.model_fields)))


class PublishedSizes(Settings):
    """Someone else's results for a case, to show beside ours."""

    capacity: list[Positive]
    """A value a lot, in the lots' order."""
    flow: list[Amount]
    """A value a lot, in the lots' order."""
    gains: tuple[float, float] | None = None
    """The optimum's mean gain in a simulation, over the plans that ignore congestion and information."""


class Case(Scales):
    """The same lots under other bounds, whose scales take the place of the model's."""

    simulate: bool = False
    """Whether to simulate this case's morning too."""
    published: PublishedSizes | None = None
    """Results to compare with."""


class LotSweep(Settings):
    """One parameter at several values."""

    parameter: Literal["congestion", "exponent", "information", Attribute]
    """A sensitivity, or the attribute whose weight changes."""
    values: Annotated[list[Response], Field(min_length=2, max_length=200)]
    """The values to size the lots at."""
    lots: LotTable | None = None
    """Other lots to sweep than the study's."""


class LotsStudy(Study):
    """How many spaces a set of lots should have, and how that holds up."""

    kind: Literal["lots"] = "lots"
    """The kind of study."""
    credit: str | None = None
    """Whose figures the study holds. The report shows it."""
    lots: LotTable
    """The lots."""
    city: LotCity | None = None
    """Work out access times, routes and frequencies from a city's own roads and timetable."""
    model: LotModel
    """The recommended plan's parameters."""
    by_count: Annotated[list[Scales], Field(max_length=8)] | None = None
    """The bounds at which to give welfare against the number of open lots; the model's if absent, and `[]` for none."""
    cases: list[Case] = []
    """Other bounds to size the lots under."""
    sweeps: list[LotSweep] = []
    """Parameters to vary."""
    simulation: Morning = Morning()
    """A morning with occupancy shown as it changes."""

    @model_validator(mode="before")
    @classmethod
    def _bare_file(cls, content: Any) -> Any:
        bare = isinstance(content, dict) and isinstance(content.get("lots"), str)
        return content | {"lots": {"file": content["lots"]}} if bare else content

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.city and not (self.city.positions or self.lots.file):
            raise ValueError("city needs to know where the lots are. Give city.positions, or lots in a file.")
        if self.city and self.lots.catchments:
            raise ValueError("lots.catchments and city both give the access times. Keep one.")
        require_distinct("cases", (case.label for case in self.cases))
        require_distinct("by_count", (scales.label for scales in self.by_count or []))
        require_distinct("sweeps", (sweep.parameter for sweep in self.sweeps))
        return self
