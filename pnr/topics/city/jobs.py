"""The jobs that lead from a city's files to its instance."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from pnr.demand.utility import site_columns, steering
from pnr.settings.scenarios import Conditions, Matrices, Scenario
from pnr.topics.city.arguments import ScenarioInputs, ZoneInputs
from pnr.topics.job import Deferred, job, once_a_study
from pnr.topics.settings import CityStudy

if TYPE_CHECKING:
    from pnr.topics.city import instance, prepare, recorded, times, transit
    from pnr.topics.city.results import (
        CityInstance,
        PreparedRoads,
        PreparedSites,
        PreparedTimetable,
        PreparedTrips,
        RecordedSpeeds,
        TravelTimes,
    )
else:
    instance = Deferred("pnr.topics.city.instance")
    prepare = Deferred("pnr.topics.city.prepare")
    recorded = Deferred("pnr.topics.city.recorded")
    times = Deferred("pnr.topics.city.times")
    transit = Deferred("pnr.topics.city.transit")


@dataclass(frozen=True, kw_only=True)
class City:
    """All that is prepared from a city's files, with `trips` and `times` for each scenario."""

    roads: PreparedRoads
    trips: list[PreparedTrips]
    sites: PreparedSites
    times: list[TravelTimes]
    timetable: PreparedTimetable | None


@once_a_study
def roads(study: CityStudy) -> PreparedRoads:
    return job(prepare.prepare_roads)(settings=study.roads, zones=None if study.roads else study.zones, seed=study.seed)


def trips(study: CityStudy, scenario: Scenario | None = None) -> PreparedTrips:
    settings = (scenario and scenario.trips) or study.trips
    planned = job(prepare.prepare_trips)
    if areas := study.destination_areas:
        return planned(roads=roads(study), settings=settings, zones=study.zones, areas=areas, seed=study.seed)
    # A matrix of rides may serve zones that the timetable does not.
    has_ride_matrix = any(own and own.ride for own in (study.matrices, *(other.matrices for other in study.scenarios)))
    service = None if has_ride_matrix else study.transit
    return planned(
        roads=roads(study),
        settings=settings,
        zones=study.zones,
        areas=[],
        seed=study.seed,
        merging=study.merging,
        timetable=timetable(study) if service else None,
        walk_m=service.walk_m if service else 0.0,
    )


@once_a_study
def timetable(study: CityStudy) -> PreparedTimetable | None:
    return job(transit.prepare_timetable)(roads=roads(study), settings=study.transit) if study.transit else None


@once_a_study
def sites(study: CityStudy) -> PreparedSites:
    return job(prepare.prepare_sites)(
        roads=roads(study),
        settings=study.sites,
        areas=study.destination_areas,
        seed=study.seed,
        source=study.roads,
        attributes=site_columns(study.costs),
        timetable=timetable(study),
        lines=study.runs_lines,
        has_rent=study.has_rent,
        zones=study.zones if study.sites.at in ("zones", "population") else None,
        trips=trips(study) if study.sites.at == "trip-ends" or not study.destination_areas else None,
    )


def journeys(study: CityStudy, scenario: Scenario) -> TravelTimes | None:
    """Return the job of the journeys by timetable, which scenarios that differ only on the roads share."""
    running = timetable(study)
    if not (study.transit and running):
        return None
    return job(transit.build_journeys, " ".join(scenario.suspend))(
        roads=roads(study),
        trips=trips(study, scenario),
        sites=sites(study),
        timetable=running,
        settings=study.transit,
        suspend=scenario.suspend,
        costs=steering(study.costs),
        lines=study.runs_lines,
    )


def conditions(matrices: Matrices | None, scenario: Scenario) -> Conditions:
    """Return a scenario's conditions, with the study's `matrices` wherever it has none of its own."""
    own = {name: matrix for name, matrix in scenario.matrices or () if matrix}
    return scenario.conditions().model_copy(
        update={"matrices": matrices.model_copy(update=own) if matrices else scenario.matrices}
    )


def recorded_speeds(study: CityStudy) -> RecordedSpeeds | None:
    """Return the one job that reads the speed records for all scenarios, if any picks from them."""
    picks = {scenario.name: scenario.recorded for scenario in study.scenarios if scenario.recorded}
    if not (study.speed_records and picks):
        return None
    return job(recorded.read_speed_records)(
        roads=roads(study), settings=study.speed_records, picks=picks, seed=study.seed
    )


def travel_times(study: CityStudy, scenario: Scenario) -> TravelTimes:
    state = conditions(study.matrices, scenario)
    return job(times.build_travel_times, scenario.name)(
        roads=roads(study),
        trips=trips(study, scenario),
        sites=sites(study),
        scenario=scenario.name,
        conditions=state,
        zones=study.zones if state.matrices else None,
        journeys=journeys(study, scenario),
        records=recorded_speeds(study) if scenario.recorded else None,
        lines=study.runs_lines,
    )


@once_a_study
def scenarios(study: CityStudy) -> list[ScenarioInputs]:
    return [
        ScenarioInputs(
            name=scenario.name,
            probability=scenario.probability,
            trip_factor=scenario.trip_factor,
            trips=trips(study, scenario),
            times=travel_times(study, scenario),
        )
        for scenario in study.scenarios
    ]


@once_a_study
def all_zones(study: CityStudy) -> list[ZoneInputs]:
    return [
        ZoneInputs(
            scenario=inputs,
            journeys=journeys(study, scenario),
            sites=sites(study),
            costs=study.costs,
            limits=study.limits,
        )
        for scenario, inputs in zip(study.scenarios, scenarios(study), strict=True)
    ]


@once_a_study
def uncalibrated_instance(study: CityStudy) -> CityInstance:
    congested_area = study.appraisal.congested_area
    return job(instance.build_instance)(
        scenarios=scenarios(study),
        sites=sites(study),
        costs=study.costs,
        limits=study.limits,
        forecasting=study.forecast,
        offer=study.offer,
        congested_area=congested_area,
        roads=roads(study) if congested_area else None,
    )


def results(study: CityStudy) -> City:
    return City(
        roads=roads(study),
        trips=[trips(study, scenario) for scenario in study.scenarios],
        sites=sites(study),
        times=[travel_times(study, scenario) for scenario in study.scenarios],
        timetable=timetable(study),
    )
