"""Calibration with lots that fill: from an instance and counts to a tested forecast."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from pnr.demand.choice import NestedLogit
from pnr.demand.expected_use import ERRORS
from pnr.demand.forecast import counts as counting
from pnr.demand.forecast import remarks
from pnr.demand.forecast.constants import Constants, find_constants
from pnr.demand.forecast.counts import TOO_MANY
from pnr.demand.forecast.estimate import Estimate, Prior, estimate
from pnr.demand.forecast.evidence import Evidence
from pnr.demand.forecast.folding import without_forecast
from pnr.demand.forecast.later import forecast_later
from pnr.demand.forecast.published import PUBLISHED
from pnr.demand.forecast.result import Calibration, Forecast, Tastes
from pnr.demand.forecast.today import Today, Values
from pnr.demand.forecast.validation import hold_out, lot_forecasts, score
from pnr.demand.utility import CONSTANT, attribute_of
from pnr.support.errors import InputError, require_among
from pnr.tables.instance import Instance

FOLDS = 5
_TASTES = ["theta", "nest", "drive_weight", "wait_weight"]
_EARLIER_FIT = (
    "The instance holds an earlier fit. Its lots' constants are taken out, and this fit starts afresh from the values "
    "before it. The constant is on top of that fit's."
)
# A share is met on expected use within this part of itself, in at most so many corrections.
_SHARE_TOLERANCE = 1e-4
_MOST_CORRECTIONS = 20
_FINAL_TOLERANCE = 1e-8


@dataclass(frozen=True)
class Start:
    """The values that an instance's minutes hold, those that a fit is held toward, and the choice model's `wait`."""

    given: Values
    centre: Values
    wait: float = 0.0


def start_of(instance: Instance, choice: NestedLogit | None = None, **weights: float | None) -> Start:
    """Return where a fit starts: from the arguments, or else what the instance records, or else published values."""
    for name, weight in weights.items():
        if weight is not None and not 0 <= weight < np.inf:
            raise InputError(f"{name} is {weight}. Give 0 or more, such as {PUBLISHED[name].value:g}.")
    record = instance.coefficients
    given = {name: PUBLISHED[name].value for name in _TASTES} | {CONSTANT: 0.0}
    given |= {name: value for name, value in record.values.items() if name != "money" and attribute_of(name).spread}
    given |= {name: weight for name, weight in weights.items() if weight is not None}
    if "drive_minutes" not in instance.access:
        given["drive_weight"] = 1.0
    centre = given | {name: value for name, value in record.prior.items() if name in given}
    if choice:
        centre |= {"theta": choice.theta, "nest": choice.nest}
    return Start(given | {name: centre[name] for name in ("theta", "nest")}, centre, choice.wait if choice else 0.0)


def fit_share(instance: Instance, share: float, start: Start, scenario: str, sites: Iterable[str]) -> Calibration:
    """Return the constant at which today's lots, which fill, carry a share of a scenario's trips."""
    sites = list(sites)
    given = start.given
    today = Today(without_forecast(instance), scenario, sites, given, start.wait)
    if today.lots.empty:
        raise InputError(counting.NO_ROUTE)
    capacity = today.lots.capacity.to_numpy(copy=True)
    wanted = share * today.instance.trips.trips.sum()
    constant = today.matching_constant(given, wanted, capacity > 0, capacity)
    if constant is None:
        everyone = today.at({**given, CONSTANT: given[CONSTANT] - 100 / given["theta"]}).settled(capacity).riders.sum()
        raise InputError(
            f"{wanted:,.0f} riders were observed, but today's lots could take at most {everyone:,.0f}. {TOO_MANY}"
        )
    before = today.at(given).settled(capacity).riders.sum()
    fit = Calibration(
        given["theta"],
        constant - given[CONSTANT],
        fit=pd.DataFrame(
            {"site": [None], "scenario": scenario, "observed": wanted, "before": before, "fitted": wanted}
        ),
        notes=tuple(remarks.assumed_options(today.open)),
        nest=given["nest"],
        wait=start.wait,
        scenario=scenario,
    )
    return _corrected(fit, today, sites) if instance.coefficients.forecasting.adjusts_lots else fit


def _riders(fit: Calibration, today: Today, sites: Iterable[str]) -> pd.Series:
    """Return the riders of the open lots on the instance that plans are made with."""
    applied = Today(
        fit.applied(today.instance), fit.scenario or "", sites, {"theta": fit.theta, "nest": fit.nest}, fit.wait
    )
    competition = applied.at(applied.given).shifted(-applied.station_terms)
    riders = competition.settled(applied.lots.capacity.to_numpy(copy=True)).riders
    return pd.Series(riders, applied.lots.index).reindex(today.open.index, fill_value=0.0)


def _corrected(fit: Calibration, today: Today, sites: Iterable[str]) -> Calibration:
    """Move the constant by secants until the share holds with the lots' sizes and their expected use."""
    slope = -fit.theta
    miss = np.log(_riders(fit, today, sites).sum() / fit.fit.observed[0])
    for _ in range(_MOST_CORRECTIONS):
        if abs(miss) < _SHARE_TOLERANCE:
            break
        step = float(np.clip(-miss / slope, -2 / fit.theta, 2 / fit.theta))
        fit = replace(fit, constant_minutes=fit.constant_minutes + step)
        before = miss
        miss = np.log(_riders(fit, today, sites).sum() / fit.fit.observed[0])
        slope = min((miss - before) / step, -fit.theta / 100)
    return replace(fit, fit=fit.fit.assign(fitted=fit.fit.observed * np.exp(miss)))


def counted_lots(
    instance: Instance, counts: pd.DataFrame, start: Start, scenario: str, sites: Iterable[str]
) -> tuple[Today, Evidence]:
    """Return the lots that were open at one year's counts, and what those say of them."""
    counts = counts[counts.scenario == scenario]
    counting.require_usable(instance, counts)
    counting.refuse_parcels(instance, counts)
    today = Today(instance, scenario, [*sites, *counts.site], start.given, start.wait)
    today.open[["count", "full_at"]] = counts.set_index("site").reindex(today.open.index, columns=["riders", "full_at"])
    served = today.open[today.open.served]
    if not served["count"].sum():
        raise InputError(counting.NO_ROUTE)
    return today, Evidence.of(served, today.station, instance.coefficients.forecasting)


def prior_of(today: Today, start: Start, keep: Collection[str] = ()) -> Prior:
    """Return the prior of a fit to one region."""
    for name in keep:
        require_among("the value to keep", name, [*(name for name in start.given if name != CONSTANT), "size"])
    attributes = dict.fromkeys(["drive_weight", *today.attributes])
    hold_catchment = today.instance.coefficients.forecasting.hold_catchment
    # A value that is kept, or that the tables do not separate, stays as the minutes have it.
    stays = {name: value for name, value in start.given.items() if name in keep or name not in attributes}
    return Prior.of({**start.centre, **stays}, attributes, keep, hold_catchment=hold_catchment, spread_factor=1.0)


def _lot_table(today: Today, evidence: Evidence, constants: Constants, choice: NestedLogit) -> pd.DataFrame:
    """Return the forecast of every open lot."""
    forecasts = lot_forecasts(constants, evidence, today.instance.coefficients.forecasting)
    columns = {
        "riders": forecasts.pop("forecast"),
        **forecasts,
        "demand": constants.demand,
        "before": today.at(today.given).settled(evidence.capacity).riders,
        "minutes": (constants.term + today.station_terms) / choice.per_minute,
        **dict(zip(ERRORS, (constants.low, constants.high, constants.least), strict=True)),
    }
    table = pd.DataFrame(columns, today.lots.index).reindex(today.open.index, fill_value=0.0)
    table["counted"] = today.open["count"].notna()
    return today.open[["count", "full_at", "capacity", "spaces", "served"]].join(table).rename_axis("site")


def _of_the_lots(today: Today, evidence: Evidence, constants: Constants, choice: NestedLogit) -> dict[str, Any]:
    """Return the fields of a `Forecast` that rest on the lots' constants."""
    lots = _lot_table(today, evidence, constants, choice)
    observed = lots[lots.counted].reset_index().assign(scenario=today.instance.scenarios.scenario.iloc[0])
    observed = observed.rename(columns={"count": "observed", "riders": "fitted"})
    origins = {"origin": today.instance.trips.origin.unique(), "minutes": constants.origin_terms / choice.per_minute}
    return {
        "lots": lots,
        "fit": observed[["site", "scenario", "observed", "before", "fitted"]],
        "origins": pd.DataFrame(origins),
        "lot_error": constants.lot_error,
    }


def _covariance(fit: Estimate) -> pd.DataFrame:
    """Return that of the logarithms of θ, λ and the two weights."""
    free = list(fit.prior.free)
    spreads = np.array([fit.prior.spread(name) for name in free])
    table = pd.DataFrame(fit.covariance[:-1, :-1] * np.outer(spreads, spreads), free, free)
    return table.reindex(index=_TASTES, columns=_TASTES, fill_value=0.0)


def fit_counts(
    instance: Instance,
    counts: pd.DataFrame,
    start: Start,
    *,
    scenario: str,
    sites: Iterable[str] = (),
    year: int | None = None,
    keep: Collection[str] = (),
    folds: int = FOLDS,
    seed: int = 0,
    threads: int = 1,
) -> Forecast:
    """Fit the model to a table from `checked_counts`, and test it on held-out stations and on any later years.

    The other arguments are those of `calibrate`.
    """
    if folds < 2:
        raise InputError(f"folds is {folds}. Give 2 or more, such as {FOLDS}.")
    if seed < 0:
        raise InputError(f"seed is {seed}. Give 0 or more.")
    earlier_fit = [_EARLIER_FIT] if "counted" in instance.sites else []
    instance = without_forecast(instance)
    counts, later, year = counting.split_by_year(counts, year)
    sites = [*sites, *counts.site[counts.scenario == scenario]]
    today, evidence = counted_lots(instance, counts, start, scenario, sites)
    prior = prior_of(today, start, keep)
    fit = estimate([(today, evidence)], prior)
    if fit is None:
        raise InputError(
            f"{np.nansum(evidence.count):,.0f} riders were observed, but fewer trips could use those sites. {TOO_MANY}"
        )
    sized = "size" not in keep
    constants = find_constants(today, evidence, fit.values[0], sized=sized, tolerance=_FINAL_TOLERANCE)
    held_out = hold_out(today, evidence, prior, sized=sized, folds=folds, seed=seed, threads=threads)

    fitted = fit.values[0]
    choice = NestedLogit(fitted["theta"], fitted["nest"], start.wait)
    changes = {name: fitted[name] - start.given[name] for name in fitted if name not in ("theta", "nest")}
    whole_access = "drive_minutes" not in instance.access
    values = remarks.fitted_values(fit, constants, ["drive_weight", *today.attributes])
    warnings = remarks.loses_at_new_sites(score(held_out, spaces_known=False))
    warnings += remarks.fit_warnings(
        fit, evidence, changes[CONSTANT], score(held_out, spaces_known=True), whole_access=whole_access
    )
    notes = remarks.assumed_options(today.open) + earlier_fit + remarks.fixed_weights(values, whole_access=whole_access)
    notes += remarks.omissions(instance, counts, today.open, today.lots.index[constants.unmet], scenario)
    forecast = Forecast(
        theta=choice.theta,
        nest=choice.nest,
        drive_weight=fitted["drive_weight"],
        wait_weight=fitted["wait_weight"],
        constant_minutes=changes[CONSTANT],
        theta_error=float(values.error["theta"]) if "theta" in prior.free else None,
        constant_error=float(np.sqrt(fit.covariance[-1, -1]) / choice.theta),
        wait=start.wait,
        scenario=scenario,
        given=Tastes(**{name: start.given[name] for name in _TASTES}, constant_minutes=start.wait),
        values=values,
        covariance=_covariance(fit),
        held_out=held_out,
        year=year,
        warnings=tuple(warnings),
        changes=changes,
        **_of_the_lots(today, evidence, constants, choice),
    )
    later = later[later.scenario == scenario]
    later, later_notes = forecast_later(today.instance, forecast, constants.size, later, sites)
    return replace(forecast, later=later, notes=(*warnings, *notes, *later_notes))


def with_new_constants(fit: Forecast, instance: Instance, keep: Collection[str]) -> Forecast:
    """Return a fit whose lots meet their counts again, on an instance whose minutes have moved a little.

    Its coefficients stay, and so do its tests, which must not see the counts that the move rests on.
    """
    start = start_of(instance, NestedLogit(fit.given.theta, fit.given.nest, fit.wait))
    values = {name: start.given[name] + change for name, change in fit.changes.items()}
    values |= {"theta": fit.theta, "nest": fit.nest}
    counted = fit.lots[fit.lots.counted].reset_index()
    counts = counted[["site", "full_at"]].assign(riders=counted["count"], scenario=fit.scenario)
    today, evidence = counted_lots(instance, counts, start, fit.scenario or "", fit.lots.index)
    constants = find_constants(today, evidence, values, sized="size" not in keep, tolerance=_FINAL_TOLERANCE)
    return replace(fit, **_of_the_lots(today, evidence, constants, fit.choice))
