"""Fitting the choice model to today's use of park-and-ride."""

from collections.abc import Collection, Iterable
from dataclasses import replace

import pandas as pd

from pnr.demand.choice import NestedLogit
from pnr.demand.forecast.counts import COUNTS, DATED_COUNTS, checked_counts, require_usable
from pnr.demand.forecast.fit import FOLDS, fit_counts, fit_share, start_of
from pnr.demand.forecast.published import implausible_values
from pnr.demand.forecast.result import Calibration
from pnr.demand.forecast.unlimited import fit_unlimited
from pnr.support.errors import InputError, nearest
from pnr.tables.instance import Instance


def calibrate(
    instance: Instance,
    *,
    choice: NestedLogit | None = None,
    share: float | None = None,
    counts: pd.DataFrame | None = None,
    scenario: str | None = None,
    open: Iterable[str] = (),  # noqa: A002
    fit_theta: bool = True,
    folds: int | None = None,
    year: int | None = None,
    keep: Collection[str] = (),
    drive_weight: float | None = None,
    wait_weight: float | None = None,
    seed: int = 0,
    threads: int = 1,
) -> Calibration:
    """Fit the choice model to a `share` of trips, or to `counts`.

    Counts give a `Forecast`: lots fill, each value is held toward the instance's own, and held-out stations test the
    fit. The exception is a call with a `choice`, on an instance without options, that gives none of `folds`, `year` and
    `keep`. That fits the constant and θ alone, freely.

    Args:
        instance: the tables. Today's lots take their capacity and spaces from their existing options.
        choice: the θ and λ to hold the fit toward; if absent, the study's that made the instance, or published ones.
        share: the share of the scenario's trips that park and ride. It fits the constant.
        counts: `riders` by `site`, optionally with `scenario`, `year`, the `spaces` of later years, and `full_at`, the
            hours after midnight at which a lot filled.
        scenario: the one that was observed; the first if absent, unless all the counts name another.
        open: sites that were open, besides the existing and the counted ones.
        fit_theta: False keeps θ as it is.
        folds: how many groups of lots are held out in turn; 5 if absent.
        year: the one to fit, by default the latest. Later ones are forecast.
        keep: those of "theta", "nest", "size" and the coefficients, such as "drive_weight", that are not fitted.
        drive_weight: the weight with which `access.drive_minutes` is in the minutes, if the instance does not say.
        wait_weight: the same for `wait_minutes`.
        seed: deals the stations into the folds.
        threads: how many folds are fitted at once.
    """
    scenarios = instance.scenarios.scenario.tolist()
    if scenario is not None and scenario not in scenarios:
        raise InputError(f'scenario "{scenario}" is not in the instance. {nearest(scenario, scenarios)}')
    if (counts is None) == (share is None) or not (share is None or 0 < share < 1):
        raise InputError("Give either counts, or a share above 0 and below 1.")
    usual = scenario or scenarios[0]
    start = start_of(instance, choice, drive_weight=drive_weight, wait_weight=wait_weight)
    unlimited = choice if instance.options is None and folds is None and year is None and not keep else None
    if counts is not None:
        counts = checked_counts(instance, counts, usual, COUNTS if unlimited else DATED_COUNTS)
        if unlimited is None:
            named = set(counts.scenario)
            return fit_counts(
                instance,
                counts,
                start,
                scenario=scenario or next((name for name in scenarios if name in named), usual),
                sites=open,
                year=year,
                keep=[*keep, *([] if fit_theta else ["theta"])],
                folds=FOLDS if folds is None else folds,
                seed=seed,
                threads=threads,
            )
        require_usable(instance, counts)
        result = fit_unlimited(
            instance, unlimited, counts.rename(columns={"riders": "observed"}), open, fit_theta=fit_theta
        )
    elif unlimited is None:
        result = fit_share(instance, share or 0.0, start, usual, open)
    else:
        trips = instance.trips.trips[instance.trips.scenario == usual].sum()
        observed = pd.DataFrame({"site": [None], "scenario": usual, "observed": share * trips})
        result = fit_unlimited(instance, unlimited, observed, open, fit_theta=False)
    fitted_theta = result.theta if result.theta_error is not None else None
    return replace(result, notes=(*result.notes, *implausible_values(fitted_theta, result.constant_minutes)))
