"""Settings of what a pickup can be built as: its spaces, and its shuttle line."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from pnr.settings.base import Amount, Count, Positive, Settings
from pnr.settings.inputs import TableFile

Size = Annotated[int, Field(ge=1, le=1_000_000)]
Departures = Annotated[float, Field(gt=0, le=60)]


class Spaces(Settings):
    """The sizes of lots, and their prices. A list of sites can give each site its own. All prices are assumptions."""

    sizes: Annotated[list[Size], Field(min_length=1, max_length=20)] = [25, 50, 100, 200, 400, 800, 1600]
    """The spaces that a new lot may have, or an existing one gain, as far as they fit. Its limit is offered too."""
    max_spaces: Size = 400
    """What the land of a new site holds, unless it has `max_spaces`, `surface_spaces`, `spaces` or an outline."""
    growth: Amount = 1.0
    """The share by which an existing lot may grow, in a structure, unless it has `max_spaces`. 0 keeps its size."""
    m2_per_space: Positive = 30.0
    """The ground that a space and its share of the aisles take, for a site that is drawn as an outline."""
    surface_cost: Amount = 6_000
    """Money to build a space on the ground."""
    structure_cost: Amount = 30_000
    """Money to build a space in a structure, once the ground is full."""
    upkeep: Amount = 400
    """Money per year to keep a space."""
    fees: Annotated[list[Annotated[float, Field(ge=0, le=1_000_000)]], Field(max_length=12)] = []
    """The fees that the plan may set at every lot, beside its own. A fee is for one trip: half of a day's charge."""
    rent: Amount | None = None
    """Money per year for a space at a site that its list marks as `leased`, in place of building and upkeep."""
    land_value: Amount | None = None
    """Money that the land of one space is worth in another use. With it, the plan may shrink or close today's lots."""
    riders_per_space: Positive = 1.1
    """Above 1 where riders share cars, or a space is used twice in the hours studied."""
    options: TableFile | None = None
    """Your own options: `pickup`; optional `option`, `spaces`, `line`, `departures`, `fee`, `cost`, `yearly_cost`."""


class Lines(Settings):
    """Shuttle lines. `operation` has their vehicles."""

    with_transit: bool = False
    """Offer them beside `transit`, in a study with an area. A lot then uses the stops near it, a new line, or both."""
    candidates: Annotated[Count, Field(le=20)] = 3
    """How many lines to draw for each pickup, from where its riders go. 0 offers only those of `table`."""
    most_stops: Annotated[int, Field(ge=1, le=8)] = 4
    """The most drop-offs on a drawn line."""
    departures: Annotated[list[Departures], Field(min_length=1, max_length=12)] = [4, 6, 10]
    """The departures per hour to choose from."""
    dwell_minutes: Amount = 0.5
    """The time at each drop-off."""
    periods_a_day: Positive = 2.0
    """A line runs this many times the hours studied each day: 2 is the way in and the way home."""
    table: TableFile | None = None
    """Your own lines: `line`, `pickup`, `dropoffs` in order; optional `departures` and `existing`."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.periods_a_day < 2:
            raise ValueError(
                f"periods_a_day is {self.periods_a_day:g}, but riders need the line to get back to their cars. "
                "Give 2 or more."
            )
        return self


class Vehicles(Settings):
    """The shuttles."""

    seats: Positive = 20.0
    """Riders in a full shuttle."""
    layover_minutes: Amount = 5.0
    """Boarding, turning and rest in each round trip."""
    shuttle_cost: Amount = 150_000
    """Money to buy a shuttle."""
    shuttle_hour_cost: Amount = 50.0
    """Money to run a shuttle for per hour."""
    days_a_year: Annotated[float, Field(gt=0, le=366)] = 300.0
    """Days of service."""


class Offer(Settings):
    """All that a study's options are made from. With no `lines`, the service is given, and an option is a size."""

    spaces: Spaces
    lines: Lines | None
    vehicles: Vehicles
    hours: Positive
    station_m: Amount = 0.0
