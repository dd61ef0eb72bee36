"""The step that brings forecasts closest to counts, under normal priors and errors with heavy tails.

A miss is measured in riders to the power 0.4. Large lots then weigh more than small ones, as they do in the error that
is reported, but a few of them cannot settle the fit. The misses are logistic, so the forecast is a median.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import lsq_linear

from pnr.demand.expected_use import REFERENCE_RIDERS
from pnr.demand.forecast.evidence import ZERO_COUNT
from pnr.support.arrays import Floats

_POWER = 0.4
LOGISTIC_DEVIATION = np.pi / np.sqrt(3)
# The scale of the misses is held toward the usual one as firmly as by this many counts.
_USUAL_SCALE = 0.45
_PRIOR_COUNTS = 2.0
_SMALLEST_SCALE = 1e-4
_ROUNDS = 12
# The precision of a prior that holds nothing, but keeps the system regular.
_FLAT = 1e-6


@dataclass(frozen=True, eq=False)
class Regression:
    """Some stations' `observed` demand, with the standard deviation `log_sd` of its logarithm, and their `forecast`.

    `slopes` are those of ln(forecast) by each parameter, in units of its prior's spread. The parameters are `now` that
    far from their priors' centres, and stay between `low` and `high`. One that `is_held` has a standard normal prior.
    """

    observed: Floats
    log_sd: Floats
    forecast: Floats
    slopes: Floats
    now: Floats
    low: Floats | float = -np.inf
    high: Floats | float = np.inf
    is_held: np.ndarray | bool = True


@dataclass(frozen=True, eq=False)
class Step:
    """The `change` in the parameters, their `covariance`, and the `scale` of the misses that remain."""

    change: Floats
    covariance: Floats
    scale: float


def _powered(riders: Floats) -> Floats:
    return np.asarray(((riders + ZERO_COUNT) / REFERENCE_RIDERS) ** _POWER)


def best_step(data: Regression) -> Step:
    """Return a step of Gauss and Newton's method, by reweighted least squares."""
    gap = (_powered(data.observed) - _powered(data.forecast)) / _POWER
    slopes = data.slopes * (_powered(data.forecast) * data.forecast / (data.forecast + ZERO_COUNT))[:, None]
    own_variance = np.square(data.log_sd * _powered(data.observed) / LOGISTIC_DEVIATION)
    prior = np.sqrt(np.where(data.is_held, 1.0, _FLAT) * np.ones(len(data.now)))
    change = np.zeros(len(data.now))
    scale = _USUAL_SCALE
    for _ in range(_ROUNDS):
        variance = scale**2 + own_variance
        error = np.maximum(np.abs(gap - slopes @ change) / np.sqrt(variance), _FLAT)
        root = np.sqrt(np.tanh(error / 2) / error / variance)
        rows = np.vstack([root[:, None] * slopes, np.diag(prior)])
        wanted = np.concatenate([root * gap, -prior * data.now])
        change = lsq_linear(rows, wanted, (data.low - data.now, data.high - data.now), "bvls").x
        covariance = np.linalg.inv(rows.T @ rows)
        # The residual degrees of freedom: a count informs the scale less if it has leverage, or its own variance.
        leverage = np.sum(rows[: len(gap)] @ covariance * rows[: len(gap)], axis=1)
        variance_share = scale**2 / variance
        freedom = max(float(variance_share @ (1 - leverage)), _FLAT)
        estimated = scale * np.sqrt(variance_share @ np.square(root * (gap - slopes @ change)) / freedom)
        weight = freedom / (freedom + _PRIOR_COUNTS)
        scale = float(max(estimated, _SMALLEST_SCALE) ** weight * _USUAL_SCALE ** (1 - weight))
    # The sandwich form holds even where large lots err more than the power allows for. A logistic's information is 1/3.
    standard = slopes / np.sqrt(variance)[:, None]
    bread = np.linalg.inv(standard.T @ standard / 3 + np.diag(prior**2))
    meat = standard.T * np.maximum(np.tanh(error / 2) ** 2, 1 / 3) @ standard + np.diag(prior**2)
    return Step(change, bread @ meat @ bread, scale)


def regress(
    observed: Floats,
    log_sd: Floats,
    forecast: Floats,
    slopes: Floats,
    low: Floats | float = -np.inf,
    high: Floats | float = np.inf,
) -> Floats:
    """Return the b, each with a standard normal prior, for which forecast × exp(slopes · b) comes closest."""
    found = np.zeros(slopes.shape[1])
    for _ in range(_ROUNDS // 2):
        change = best_step(
            Regression(observed, log_sd, forecast * np.exp(slopes @ found), slopes, found, low, high)
        ).change
        found += change / max(np.abs(slopes @ change).max(initial=0.0), 1.0)
    return found
