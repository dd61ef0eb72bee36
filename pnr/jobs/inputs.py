"""The jobs that lead from a city's files to its instance."""

from pnr.jobs.job import Job
from pnr.settings.city import CityStudy
from pnr.settings.scenarios import Conditions, Matrices, Scenario

# The costs that steer the choice of a journey by timetable.
_TRAVELLER = {"walk_kmh", "ride_weight", "wait_weight", "walk_weight", "transfer_minutes"}


def roads(study: CityStudy) -> Job:
    return Job("prepare_roads", settings=study.roads, zones=None if study.roads else study.zones, seed=study.seed)


def trips(study: CityStudy, day: Scenario | None = None) -> Job:
    settings = (day and day.trips) or study.trips
    return Job(
        "prepare_trips", roads=roads(study), settings=settings, zones=study.zones, area=study.area, seed=study.seed
    )


def timetable(study: CityStudy) -> Job | None:
    return Job("prepare_timetable", roads=roads(study), settings=study.transit) if study.transit else None


def sites(study: CityStudy) -> Job:
    return Job(
        "prepare_sites",
        roads=roads(study),
        settings=study.sites,
        area=study.area,
        seed=study.seed,
        lots_from=study.roads if study.sites.osm_lots else None,
        timetable=timetable(study),
    )


def journeys(study: CityStudy, day: Scenario) -> Job | None:
    """Return the job of the journeys by timetable, which scenarios that differ only on the roads share."""
    if not study.transit:
        return None
    return Job(
        "build_journeys",
        " ".join(day.suspend),
        roads=roads(study),
        trips=trips(study, day),
        sites=sites(study),
        timetable=timetable(study),
        settings=study.transit,
        suspend=day.suspend,
        traveller=study.costs.model_dump(include=_TRAVELLER),
    )


def conditions(matrices: Matrices | None, day: Scenario) -> Conditions:
    """Return a scenario's conditions, with the study's `matrices` wherever it has none of its own."""
    own = {name: matrix for name, matrix in day.matrices or () if matrix}
    return day.conditions().model_copy(
        update={"matrices": matrices.model_copy(update=own) if matrices else day.matrices}
    )


def times(study: CityStudy, day: Scenario) -> Job:
    state = conditions(study.matrices, day)
    return Job(
        "build_travel_times",
        day.name,
        roads=roads(study),
        trips=trips(study, day),
        sites=sites(study),
        scenario=day.name,
        conditions=state,
        zones=study.zones if state.matrices else None,
        journeys=journeys(study, day),
    )


def days(study: CityStudy) -> list[dict[str, object]]:
    """Return each scenario as a `DayInputs`."""
    return [
        day.model_dump(include={"name", "probability", "trip_factor"})
        | {"trips": trips(study, day), "times": times(study, day)}
        for day in study.scenarios
    ]


def instance(study: CityStudy) -> Job:
    return Job("build_instance", days=days(study), sites=sites(study), costs=study.costs, limits=study.limits)


def parts(study: CityStudy) -> dict[str, object]:
    return {
        "roads": roads(study),
        "trips": [trips(study, day) for day in study.scenarios],
        "sites": sites(study),
        "times": [times(study, day) for day in study.scenarios],
        **({"timetable": timetable(study)} if study.transit else {}),
    }
