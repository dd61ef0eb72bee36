"""What the stages of the instance take."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pnr.settings.model import Costs, Limits
    from pnr.topics.city.results import PreparedSites, PreparedTrips, TravelTimes


@dataclass(frozen=True, kw_only=True)
class ScenarioInputs:
    """One scenario, with its trips and its travel times."""

    name: str
    probability: float
    trip_factor: float
    trips: PreparedTrips
    times: TravelTimes


@dataclass(frozen=True, kw_only=True)
class ZoneInputs:
    """One `scenario` of a region, with what prices it between all zones."""

    scenario: ScenarioInputs
    journeys: TravelTimes | None
    sites: PreparedSites
    costs: Costs
    limits: Limits
