"""The jobs of calibration."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from pnr.topics.city import jobs as city
from pnr.topics.job import Deferred, Topic, job, once_a_study
from pnr.topics.settings import CityStudy

if TYPE_CHECKING:
    from pnr.topics.calibration import stages
    from pnr.topics.calibration.stages import Fit
    from pnr.topics.city.results import CityInstance, PreparedRoads, PreparedSites
else:
    stages = Deferred("pnr.topics.calibration.stages")


@dataclass(frozen=True)
class Results:
    fit: Fit | None
    sites: PreparedSites
    roads: PreparedRoads


def _corrects_merging(study: CityStudy) -> bool:
    return study.merging.corrected and not study.destination_areas


@once_a_study
def fit(study: CityStudy) -> Fit | None:
    """Return the fit of the choice model to any observations, with the corrections of any merged zones."""
    built = city.uncalibrated_instance(study)
    observed = study.calibration
    fitted = None
    if observed:
        fitted = job(stages.calibrate)(instance=built, sites=city.sites(study), observed=observed, choice=study.choice)
    if not _corrects_merging(study):
        return fitted
    return job(stages.correct_merging)(
        instance=built, zones=city.all_zones(study), fit=fitted, observed=observed, choice=study.choice
    )


def instance(study: CityStudy, other_fit: Fit | None = None) -> CityInstance:
    """Return the instance that plans are made for. Its `logit` is the calibrated model."""
    built = city.uncalibrated_instance(study)
    fitted = other_fit or fit(study)
    if not (fitted or (study.has_options and (study.forecast.adjusts_lots or study.sites.station_m))):
        return built
    zones = city.all_zones(study) if _corrects_merging(study) else None
    return job(stages.apply_calibration)(instance=built, fit=fitted, choice=study.choice, zones=zones)


def results(study: CityStudy) -> Results:
    return Results(fit(study), city.sites(study), city.roads(study))


TOPIC = Topic(results)
