"""From the residuals at counted stations: the forecast's error range, latent demand, and the effect of size."""

from dataclasses import dataclass

import numpy as np

from pnr.demand.expected_use import RANGE_DEVIATIONS, REFERENCE_RIDERS, TAIL, error_at
from pnr.demand.forecast.evidence import ZERO_COUNT, Evidence
from pnr.demand.forecast.regression import regress
from pnr.support.arrays import TINY, Floats

# ln(demand / forecast) = level + weight × ln(spaces / 100) - overlap × ln(forecast / 100) + b · the lot's attributes
# The centres and the spreads of their priors. The attributes are standardised.
SIZE_PRIOR = np.array([[-0.3, 0.9, 0.9], [0.4, 0.3, 0.3]])
_ATTRIBUTE_SPREAD = 0.12
# With this many counted stations, their errors weigh as much as the settings'.
_PRIOR_STATIONS = 8
_LEAST_SIDE = 0.25
_LEAST_ERROR = 1e-3

Range = tuple[float, float]


def error_range(demand: Floats, forecast: Floats, usual: Range) -> Range:
    """Return the multiples of their forecasts that hold 80% of some stations' demand, at one of usual size.

    Plans build where the forecast is high, so such stations weigh more.
    """
    if not len(demand):
        return usual
    errors = np.log((demand + ZERO_COUNT) / (forecast + ZERO_COUNT)) / np.log(error_at(forecast, np.e))
    low, high = np.quantile(errors, [TAIL, 1 - TAIL], weights=(forecast + ZERO_COUNT) ** 0.25, method="inverted_cdf")
    # Neither side of the range may vanish because a few errors happen to lie on the other.
    own = np.maximum([-low, high], max(_LEAST_SIDE * (high - low), _LEAST_ERROR))
    weight = len(errors) ** 2 / (len(errors) ** 2 + _PRIOR_STATIONS**2)
    below, above = own**weight * np.abs(np.log(usual)) ** (1 - weight)
    return float(np.exp(-below)), float(np.exp(above))


def with_latent_demand(evidence: Evidence, forecast: Floats, usual: Range) -> tuple[Floats, Floats]:
    """Return each counted lot's median demand, and the standard deviation of its logarithm.

    A full lot's lies between what its count and its `forecast` suggest, weighted by their precisions.
    """
    has_room = evidence.members @ evidence.log_sd == 0
    stations = evidence.members[has_room]
    low, high = error_range(stations @ evidence.demand, stations @ forecast, usual)
    forecast_variance = np.square(np.log(high / low) / 2 / RANGE_DEVIATIONS)
    shrinkage = np.square(evidence.log_sd) / np.maximum(np.square(evidence.log_sd) + forecast_variance, TINY)
    demand = evidence.demand * (forecast / np.maximum(evidence.demand, ZERO_COUNT)) ** shrinkage
    return np.where(evidence.full, np.fmax(demand, evidence.target_riders), demand), evidence.log_sd * np.sqrt(
        1 - shrinkage
    )


def _size_terms(spaces: Floats, forecast: Floats) -> Floats:
    log_spaces, log_forecast = (np.log(np.fmax(values, ZERO_COUNT) / REFERENCE_RIDERS) for values in (spaces, forecast))
    return np.column_stack([np.ones(len(spaces)), log_spaces, -log_forecast])


def size_multiple(size: Floats, spaces: Floats, forecast: Floats) -> Floats:
    """Return what its `spaces` make of a station's `forecast`, by the coefficients of `SIZE_PRIOR`."""
    return np.asarray(np.exp(_size_terms(spaces, forecast) @ size))


@dataclass(frozen=True, eq=False)
class SizeEffect:
    """The coefficients of `SIZE_PRIOR`, the `multiple` of its forecast that each lot draws, and the `error` of that."""

    size: Floats
    multiple: Floats
    error: Range


def fit_size_effect(
    evidence: Evidence, demand: Floats, forecast: Floats, attributes: Floats, usual: Range
) -> SizeEffect:
    """Regress the counted stations' `demand` on their spaces, their `forecast` and their lots' `attributes`.

    Lots are built to suit a demand that the model knows only in part, and more tightly where land is scarce.
    """
    spread = attributes.std(axis=0)
    standard = (attributes - attributes.mean(axis=0)) / np.where(spread > np.sqrt(TINY), spread, np.inf)
    terms = np.hstack([_size_terms(evidence.of_station(evidence.spaces), evidence.of_station(forecast)), standard])
    centre, spread = np.hstack([SIZE_PRIOR, np.tile([[0.0], [_ATTRIBUTE_SPREAD]], attributes.shape[1])])
    is_known = evidence.members @ (evidence.of_station(evidence.spaces) > 0) > 0
    members = evidence.members[is_known]
    observed, log_sd = (values[is_known] for values in evidence.by_station(demand))
    slopes = members @ terms / members.sum(axis=1, keepdims=True)
    found = centre + spread * regress(observed, log_sd, members @ forecast * np.exp(slopes @ centre), slopes * spread)
    multiple = np.exp(terms @ found)
    return SizeEffect(
        found[: SIZE_PRIOR.shape[1]], multiple, error_range(observed, members @ (forecast * multiple), usual)
    )
