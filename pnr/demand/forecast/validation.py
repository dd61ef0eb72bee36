"""Forecasts of stations whose counts the fit has not seen, beside a baseline."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pnr.demand.expected_use import DEVIATIONS, RANGE_DEVIATIONS, TAIL, multiples
from pnr.demand.forecast.constants import Constants, find_constants
from pnr.demand.forecast.estimate import Prior, estimate
from pnr.demand.forecast.evidence import FULL, Evidence
from pnr.demand.forecast.today import Today
from pnr.settings.forecast import Forecasting
from pnr.support.arrays import Flags, Floats
from pnr.support.jit import in_threads

_FORECASTS = ("forecast", "low", "high", "baseline")
HELD_OUT = (
    "fold",
    "station",
    "count",
    "capacity",
    *_FORECASTS,
    "choice_model",
    *(f"{name}_unknown" for name in _FORECASTS),
)
# How far one day's count is assumed to stray from a lot's usual riders, besides the noise of small numbers.
_DAILY_SPREAD = 0.1


@dataclass(frozen=True)
class Score:
    """The `error` of held-out forecasts and of their baseline, and the share of counts within the 80% ranges.

    Those are by station, and so is the `rank` correlation of forecasts and counts. Summing lots into stations lowers
    an error by itself, so there is the `lot_by_lot_error` too.
    """

    error: float
    baseline_error: float
    coverage: float
    rank: float | None = None
    lot_by_lot_error: float | None = None


def error_of(forecast: pd.Series, count: pd.Series) -> float:
    """Return Σ |forecast - count| / Σ count."""
    return float((forecast - count).abs().sum() / count.sum()) if count.sum() else float("nan")


def score(held_out: pd.DataFrame, *, spaces_known: bool) -> Score | None:
    """Return the score of a table from `hold_out`, unless it holds no riders."""
    if not held_out["count"].sum():
        return None
    suffix = "" if spaces_known else "_unknown"
    stations = held_out.groupby("station").sum()
    count = stations["count"]
    forecast, low, high, baseline = (stations[name + suffix] for name in _FORECASTS)
    has_order = min(forecast.nunique(), count.nunique()) > 1
    return Score(
        error=error_of(forecast, count),
        baseline_error=error_of(baseline, count),
        coverage=float(count.between(low, high).mean()),
        rank=float(forecast.corr(count, "spearman")) if has_order else None,
        lot_by_lot_error=error_of(held_out["forecast" + suffix], held_out["count"]),
    )


def called_full(held_out: pd.DataFrame) -> pd.DataFrame:
    """Return whether each held-out lot with a capacity `is_full`, and whether it was `called_full`."""
    limited = held_out[np.isfinite(held_out.capacity)]
    threshold = FULL * limited.capacity
    return pd.DataFrame({"is_full": limited["count"] >= threshold, "called_full": limited.forecast >= threshold})


def lot_forecasts(constants: Constants, evidence: Evidence, settings: Forecasting) -> dict[str, Floats]:
    """Return each lot's `forecast` as a plan takes it, and the range from `low` to `high` of a day's count."""
    capacity = evidence.capacity
    riders = np.minimum(constants.demand, capacity)
    if settings.expected_use:
        errors = multiples(DEVIATIONS[:, None], constants.low, constants.high, constants.least)
        # With no spaces there is no use to expect, and the median errs least.
        riders = np.where(np.isinf(capacity), riders, np.minimum(constants.demand * errors, capacity).mean(axis=0))
    daily = np.exp(RANGE_DEVIATIONS * np.sqrt(_DAILY_SPREAD**2 + 1 / np.maximum(riders, 1.0)))
    low = np.where(evidence.counted, riders / daily, constants.demand * constants.low)
    high = np.where(evidence.counted, riders * daily, constants.demand * constants.high)
    # Some counts exceed the spaces, so a range may too.
    overflow = max(1.0, float(np.quantile((evidence.count / capacity)[evidence.counted], 1 - TAIL / 2)))
    low = np.minimum(low, np.minimum(riders, FULL * capacity))
    high = np.clip(high, riders, overflow * capacity)
    # A count is a whole number, so a range that comes within half a rider of it holds it.
    return {"forecast": riders, "low": np.minimum(np.round(low), low), "high": np.maximum(np.round(high), high)}


def _baseline(evidence: Evidence) -> Floats:
    """Return the riders of lots that are as full as the counted ones together, or else of the median station."""
    riders = np.median(evidence.members @ np.nan_to_num(evidence.count)) / evidence.of_station(
        np.ones_like(evidence.count)
    )
    limited = evidence.counted & np.isfinite(evidence.capacity)
    if limited.any():
        known = np.isfinite(evidence.capacity)
        riders[known] = evidence.capacity[known] * evidence.count[limited].sum() / evidence.capacity[limited].sum()
    return np.asarray(riders)


def _forecast_fold(
    today: Today, evidence: Evidence, is_held_out: Flags, prior: Prior, sized: bool
) -> pd.DataFrame | None:
    """Fit afresh without some stations' counts and spaces, and forecast them with their spaces and without."""
    settings = today.instance.coefficients.forecasting
    fit = estimate([(today, evidence.unbuilt(is_held_out))], prior)
    if fit is None:
        return None
    columns = {"station": evidence.station, "count": evidence.count, "capacity": evidence.capacity}
    for suffix, known in (("", evidence.uncounted(is_held_out)), ("_unknown", evidence.unbuilt(is_held_out))):
        forecasts = lot_forecasts(find_constants(today, known, fit.values[0], sized=sized), known, settings)
        if suffix:
            # With its spaces unknown, a lot has an equal part of its station.
            lots = evidence.of_station(np.ones(len(is_held_out)))
            forecasts = {name: evidence.of_station(values) / lots for name, values in forecasts.items()}
        columns |= {name + suffix: values for name, values in (forecasts | {"baseline": _baseline(known)}).items()}
    table = pd.DataFrame(columns, today.lots.index)
    return table.assign(choice_model=np.minimum(table.forecast_unknown, table.capacity))[is_held_out & evidence.counted]


def hold_out(
    today: Today, evidence: Evidence, prior: Prior, *, sized: bool, folds: int, seed: int, threads: int = 1
) -> pd.DataFrame:
    """Return a row for each counted lot, with the forecasts of a fit that did not see its station's counts.

    The stations are dealt into `folds` at random.
    """
    stations = np.random.default_rng(seed).permutation(np.unique(evidence.station[evidence.counted]))

    def forecast(number: int) -> pd.DataFrame | None:
        is_held_out = np.isin(evidence.station, stations[number::folds])
        table = _forecast_fold(today, evidence, is_held_out, prior, sized)
        return None if table is None else table.assign(fold=number + 1)

    numbers = range(min(folds, len(stations)) if len(stations) > 1 else 0)
    parts = [part for part in in_threads(forecast, numbers, threads) if part is not None]
    table = pd.concat(parts)[list(HELD_OUT)] if parts else pd.DataFrame(columns=HELD_OUT, dtype=float)
    return table.reindex(today.lots.index[today.lots.index.isin(table.index)]).rename_axis("site")
