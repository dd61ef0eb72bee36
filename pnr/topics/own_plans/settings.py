"""Settings of a planner's own plans."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from pnr.settings.base import Amount, Names, Settings, SmallCount
from pnr.settings.inputs import TableFile
from pnr.settings.options import Departures


class OwnLot(Settings):
    """How a list builds and serves a pickup. What it leaves open is as today, or at a new lot the best there is."""

    site: str
    """The pickup's id."""
    option: str | None = None
    """The id of one of its options."""
    spaces: SmallCount | None = None
    """The lot's whole size. 0 shuts an existing lot."""
    line: str | None = None
    """The id of one of its lines."""
    departures: Departures | None = None
    """Departures per hour."""
    fee: Amount | None = None
    """Money to park, for each of a day's two trips."""


class OwnPlan(Settings):
    """A planner's own list of sites. Existing sites are open in it too."""

    name: Annotated[str, Field(min_length=1)] = "Your list"
    """Its label."""
    sites: Names | None = None
    """The ids of its pickups and drop-offs."""
    table: TableFile | None = None
    """A table with their ids under `site`. If it has an `open` column, only the rows marked there count."""
    lots: list[OwnLot] = []
    """Sizes, lines and fees for its pickups. A `table` has these as columns instead. With options only."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.one_of("sites", "table", needed=not self.lots)
        if self.table and self.lots:
            raise ValueError("table and lots exclude each other. Give the lots' keys as columns of the table.")
        return self
