"""A finished study's instance with more sites, whose travel times come from the study's own jobs."""

import math

import pandas as pd
import shapely

from pnr.city.geo import outlines, united
from pnr.city.names import named_sites
from pnr.city.options.measures import with_leases
from pnr.city.sites import with_added
from pnr.demand.choice import NestedLogit
from pnr.demand.market import Market
from pnr.location.plan import VERSION, Plan
from pnr.readers.folder import read_versioned
from pnr.study.finished import FinishedStudy
from pnr.support.errors import InputError
from pnr.support.jit import all_cores
from pnr.topics.calibration import jobs as calibration
from pnr.topics.city import jobs as city
from pnr.topics.city.results import PreparedSites
from pnr.topics.settings import CityStudy

# Of two equally fast ways, a search may take the other once there are more sites. That moves riders far less than this.
_SAME_RIDERS = 1e-4


class MisplacedSite(InputError):
    """An added site cannot be put on the study's roads."""


def city_study(finished: FinishedStudy) -> CityStudy:
    """Return a study's settings, if it is of a city."""
    study = finished.study
    if not isinstance(study, CityStudy):
        raise InputError(
            f'{finished.folder}: this study is of the kind "{study.kind}", and has no map of sites. Name a city\'s.'
        )
    return study


def recommended_plan(finished: FinishedStudy) -> Plan:
    """Return a study's published plan."""
    path = finished.file("plan.json")
    try:
        return Plan.from_dict(read_versioned(path, VERSION))
    except TypeError:
        raise InputError(f"{path}: this is not a whole plan. Delete it, and run the study again.") from None


def _require_the_same_city(finished: FinishedStudy, plan: Plan, market: Market) -> None:
    """Sites that stay shut change nothing, so the study's plan must draw the riders that it did."""
    published = sum(riders for lots in plan.riders.values() for riders in lots.values())
    try:
        riders = market.score(plan.open, plan.options).riders.to_numpy().sum()
    except InputError:
        riders = math.nan
    if not math.isclose(riders, published, rel_tol=_SAME_RIDERS):
        raise InputError(
            f"{finished.folder}: the input files, or pnr, have changed since this study ran, so a new site's travel "
            "times would not fit the others'. Run the study again."
        )


def sites_with(finished: FinishedStudy, added: pd.DataFrame) -> pd.DataFrame:
    """Return a study's sites on its roads, and after them some `added` ones, given as `read_sites` returns them."""
    study = city_study(finished)
    roads = finished.result(city.roads(study)).roads
    sites = finished.result(city.sites(study)).sites
    if added.empty:
        return sites
    timetable = finished.result(city.timetable(study))
    stations = timetable.stations if timetable else None
    area = united(outlines(roads, study.destination_areas)) if study.destination_areas else shapely.Polygon()
    try:
        placed = with_leases(with_added(roads, sites, added, study.sites), study.has_rent)
    except InputError as error:
        raise MisplacedSite(str(error)) from None
    return named_sites(placed, roads, stations, finished.result(city.sites(study)).landmarks, area)


def _extended_jobs(study: CityStudy) -> list[object]:
    """Return the jobs that can take added pickups into their earlier results."""
    routing = [(zones.journeys, zones.scenario.times) for zones in city.all_zones(study)]
    return [routing, city.uncalibrated_instance(study)]


def market_with(finished: FinishedStudy, sites: pd.DataFrame) -> Market:
    """Return the market for some `sites_with` added ones. The fit stays that of the study's own city."""
    study = city_study(finished)
    if not study.has_options:
        raise InputError(f"{finished.folder}: a site can be added only to a study of version 2. Set version: 2.")
    added = sites[len(finished.result(city.sites(study)).sites) :]
    # A new drop-off is a new end for every pickup's ride.
    only_pickups = len(added) and (added.role == "pickup").all()
    instance = finished.result(
        calibration.instance(study),
        instead=(city.sites(study), PreparedSites(sites=sites, added=tuple(added.site))),
        keep=calibration.fit(study),
        extend=_extended_jobs(study) if only_pickups else None,
    ).instance
    plan = recommended_plan(finished)
    market = Market(instance, NestedLogit(plan.theta, plan.nest, plan.wait), all_cores())
    _require_the_same_city(finished, plan, market)
    return market


def read_ahead(finished: FinishedStudy) -> None:
    """Read what adding a site needs of the study's stored results."""
    study = city_study(finished)
    finished.read_ahead([city.results(study), _extended_jobs(study), calibration.fit(study)])
