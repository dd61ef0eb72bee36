"""Fitting the choice model, and folding the fit into an instance."""

from dataclasses import replace

import pandas as pd

from pnr.city.region.correction import Corrections, completed, of_todays_lots
from pnr.city.region.costs import AllZones
from pnr.demand.choice import logit_of
from pnr.demand.forecast.calibrate import calibrate as fit_to
from pnr.demand.forecast.fit import with_new_constants
from pnr.demand.forecast.remarks import CONFIRMED, MOVED
from pnr.demand.forecast.result import Calibration, Forecast, as_planned, with_fitted_values
from pnr.readers.counts.table import read_counts
from pnr.settings.model import Choice
from pnr.support.errors import located
from pnr.tables.instance import Instance
from pnr.topics.calibration.settings import Observed
from pnr.topics.city.arguments import ZoneInputs
from pnr.topics.city.instance import loaded_zones
from pnr.topics.city.results import CityInstance, PreparedSites
from pnr.topics.result import Result, result

# The index of each of a forecast's tables, which is stored as a column.
_INDEXES = {"values": "name", "covariance": "name", "lots": "site", "held_out": "site"}


@result
class Fit(Result):
    """Counts in a study with options give a `forecast`, and all else a `simple` calibration.

    A region's fit may hold the `corrections` of its merged zones.
    """

    simple: Calibration | None = None
    unindexed: Forecast | None = None
    corrections: Corrections | None = None

    @property
    def forecast(self) -> Forecast | None:
        if (stored := self.unindexed) is None:
            return None
        return replace(stored, **{name: getattr(stored, name).set_index(key) for name, key in _INDEXES.items()})

    @property
    def calibration(self) -> Calibration:
        fitted = self.forecast or self.simple
        assert fitted
        return fitted

    @property
    def settles_theta(self) -> bool:
        """Whether θ rests on the counts, and not on the value that the study gave."""
        if forecast := self.forecast:
            return forecast.values.status["theta"] in (MOVED, CONFIRMED)
        return self.calibration.theta_error is not None


def counts_at(sites: PreparedSites, observed: Observed) -> pd.DataFrame | None:
    """Return the counts at the study's sites, if it has any."""
    return read_counts(observed.counts, sites.sites, observed.year, sites.left_out) if observed.counts else None


def _stored(fitted: Calibration, corrections: Corrections | None = None) -> Fit:
    if isinstance(fitted, Forecast):
        unindexed = {name: getattr(fitted, name).reset_index(names=key) for name, key in _INDEXES.items()}
        return Fit(unindexed=replace(fitted, **unindexed), corrections=corrections, notes=fitted.notes)
    return Fit(simple=fitted, corrections=corrections, notes=fitted.notes)


def _fitted(tables: Instance, sites: PreparedSites, observed: Observed, choice: Choice, threads: int) -> Calibration:
    # Lots on demand never fill, and no fold of them is held out.
    unread = {"counts", "folds"} if tables.options is None else {"counts"}
    with located("calibration"):
        counts = counts_at(sites, observed)
        settings = observed.model_dump(exclude=unread)
        return fit_to(tables, choice=logit_of(choice), counts=counts, threads=threads, **settings)


def calibrate(
    *, instance: CityInstance, sites: PreparedSites, observed: Observed, choice: Choice, threads: int = 1
) -> Fit:
    return _stored(_fitted(instance.instance, sites, observed, choice, threads))


def calibration_of(fit: Fit | None, choice: Choice) -> Calibration:
    """Return a study's fit, or else one that leaves its coefficients as they are."""
    return fit.calibration if fit else Calibration(choice.theta, 0.0, nest=choice.nest)


def _by_scenario(zones: list[ZoneInputs]) -> dict[str, AllZones]:
    return {inputs.scenario.name: loaded_zones(inputs) for inputs in zones}


def correct_merging(
    *, instance: CityInstance, zones: list[ZoneInputs], fit: Fit | None, observed: Observed | None, choice: Choice
) -> Fit:
    """Correcting today's lots moves their riders, so what was `observed` is met again before the new sites' turn."""
    tables = instance.instance
    scenarios = _by_scenario(zones)
    fitted = calibration_of(fit, choice)
    corrections = of_todays_lots(with_fitted_values(fitted, tables), fitted.choice, scenarios)
    if observed and isinstance(fitted, Forecast):
        fitted = with_new_constants(fitted, corrections.applied(tables), observed.keep)
    elif observed:
        fitted = _fitted(corrections.applied(tables), zones[0].sites, observed, choice, threads=1)
    return _stored(fitted, completed(corrections, with_fitted_values(fitted, tables), fitted.choice, scenarios))


def calibrated(
    instance: Instance, fit: Fit | None, choice: Choice, theta: float, zones: list[ZoneInputs] | None = None
) -> Instance:
    """Return the instance that plans are made on. With a region's `zones`, what the fit lacks is corrected too."""
    fitted = calibration_of(fit, choice)
    instance = with_fitted_values(fitted, instance)
    if corrections := fit and fit.corrections:
        if zones:
            corrections = completed(corrections, instance, fitted.choice, _by_scenario(zones))
        instance = corrections.applied(instance)
    return as_planned(fitted, instance, theta)


def apply_calibration(
    *, instance: CityInstance, fit: Fit | None, choice: Choice, zones: list[ZoneInputs] | None = None
) -> CityInstance:
    """A fit of lots that never fill scales the minutes, so that the study's θ acts as the fitted one."""
    fitted = calibration_of(fit, choice)
    own_choice = fitted.choice if isinstance(fitted, Forecast) else None
    theta = (own_choice or choice).theta
    return CityInstance(
        instance=calibrated(instance.instance, fit, choice, theta, zones),
        fates=instance.fates,
        minute_scale=fitted.theta / theta,
        fitted=own_choice,
        why_no_route=instance.why_no_route,
    )
