"""Settings of congestion."""

from collections.abc import Iterator
from typing import Annotated, Self

from pydantic import Field, model_validator

from pnr.settings.base import Amount, Positive, Settings
from pnr.topics.city.settings import CitySettings
from pnr.topics.service.settings import Operation

Frequency = Annotated[int, Field(ge=1, le=120)]


class Traffic(Settings):
    """What the plan does to traffic, and how often its lines should run."""

    enabled: bool = True
    """Whether to work out the congestion with and without the plan."""
    zones: Annotated[int, Field(ge=2, le=5000)] | None = None
    """Gather trip ends into at most this many zones; 50 to 120, by the number of roads, if absent."""
    other_cars_per_trip: Amount = 1.0
    """Cars for each trip that the study leaves out, such as one that ends outside the area."""
    vehicle_hour_cost: Amount = 50.0
    """Money to run one shuttle, bus or train for per hour; `operation.shuttle_hour_cost` if absent."""
    seats: Positive = 50.0
    """Riders in a vehicle of a pickup's line, which runs often enough to seat the plan's, up to `max_frequency`."""
    min_frequency: Frequency = 4
    """The fewest departures per hour of a pickup's shuttle."""
    max_frequency: Frequency = 20
    """The most departures per hour, unless a timetable has more already."""
    periods_of_use: Positive = 9000.0
    """Periods that share a site's cost in the network's tables; `operation`'s days times site years if absent."""
    gap: Annotated[float, Field(gt=0, lt=1)] = 1e-6
    """The relative gap of each equilibrium."""
    feedback: bool = False
    """Choose the sites again at congested times, until the plan stops changing."""
    feedback_rounds: Annotated[int, Field(ge=1, le=1000)] = 6
    """The most times to choose them again."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.min_frequency > self.max_frequency:
            raise ValueError(
                f"min_frequency {self.min_frequency} is above max_frequency {self.max_frequency}. Lower it."
            )
        return self

    def conflicts(self, city: CitySettings) -> Iterator[str]:
        yield from city.replaced_by_options(
            "traffic", seats="operation.seats", min_frequency="lines.departures", max_frequency="lines.departures"
        )

    def with_costs_of(self, operation: Operation) -> Self:
        """Return these settings with the study's operating costs wherever they have none of their own."""
        same = {
            "vehicle_hour_cost": operation.shuttle_hour_cost,
            "periods_of_use": operation.days_a_year * operation.site_years,
        }
        return self.model_copy(update={key: value for key, value in same.items() if key not in self.model_fields_set})
