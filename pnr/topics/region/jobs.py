"""The jobs that score a region's plan on its full zones, one for each scenario."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from pnr.topics.calibration import jobs as calibration
from pnr.topics.city import jobs as city
from pnr.topics.job import Deferred, Topic, job
from pnr.topics.settings import CityStudy
from pnr.topics.solve import jobs as plans

if TYPE_CHECKING:
    from pnr.topics.city.results import PreparedTrips
    from pnr.topics.region import stages
    from pnr.topics.region.stages import FullZoneScore
else:
    stages = Deferred("pnr.topics.region.stages")


@dataclass(frozen=True)
class Results:
    trips: PreparedTrips
    scores: list[FullZoneScore]


def results(study: CityStudy) -> Results | None:
    if study.destination_areas:
        return None
    scores = [
        job(stages.score_full_zones, zones.scenario.name)(
            plan=plans.recommended(study), instance=calibration.instance(study), zones=zones
        )
        for zones in city.all_zones(study)
    ]
    return Results(city.trips(study), scores)


TOPIC = Topic(results)
