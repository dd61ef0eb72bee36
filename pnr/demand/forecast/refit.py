"""Default coefficients, fitted to the counts of several regions together."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pnr.demand.expected_use import RANGE_DEVIATIONS, REFERENCE_RIDERS
from pnr.demand.forecast.errors import error_range
from pnr.demand.forecast.estimate import Estimate, Prior, estimate, own_elasticities
from pnr.demand.forecast.evidence import Evidence
from pnr.demand.forecast.folding import SPACES_RANGE
from pnr.demand.forecast.regression import regress
from pnr.demand.forecast.today import Today
from pnr.demand.utility import CONSTANT
from pnr.settings.forecast import Forecasting
from pnr.settings.model import Costs
from pnr.support.errors import InputError

# The fit is held toward these and toward 0 for other attributes, so it owes nothing to the defaults that it replaces.
# θ stays, since counts hardly tell it from λ. θ × drive_weight / λ stays at 0.33 a minute, at which between 35% and 55%
# of Seattle's riders drive under 5 km, as surveys find.
_CENTRE = {"theta": 0.03, "nest": 0.3, "drive_weight": 3.3, "ride_weight": 1, "wait_weight": 2, "transfer_minutes": 5}
_SPREAD_FACTOR = 2.0
# A few regions cannot show how far another may differ, so that is assumed to be at least this multiple.
_LEAST_REGION_ERROR = 1.4


def fit_together(regions: Sequence[tuple[Today, Evidence]]) -> Estimate:
    """Return the coefficients that some regions share, each with its own constant."""
    attributes = dict.fromkeys(name for today, _ in regions for name in today.attributes)
    centre = dict.fromkeys(attributes, 0.0) | _CENTRE
    fit = estimate(regions, Prior.of(centre, attributes, ["theta"], hold_catchment=True, spread_factor=_SPREAD_FACTOR))
    if fit is None:
        raise InputError("A study has more riders than trips that could use its lots. Run it, which says more.")
    return fit


def _errors(regions: Sequence[tuple[Today, Evidence]], fit: Estimate) -> dict[str, Any]:
    """Return how the stations' demand differs from the fit's, and how much of that their spaces tell."""
    stations = []
    for (today, evidence), values in zip(regions, fit.values, strict=True):
        competition = today.at(values)
        settled = competition.settled(evidence.limits)
        demand = competition.shifted(settled.log_z).alone(-settled.log_z, evidence.station)
        forecast, responding, spaces = (
            evidence.members @ np.nan_to_num(by_lot)
            for by_lot in (demand, demand * own_elasticities(settled, evidence), evidence.spaces)
        )
        stations.append([*evidence.by_station(evidence.demand), forecast, responding / forecast, spaces])
    observed, log_sd, forecast, elasticity, spaces = np.hstack(stations)
    errors: dict[str, Any] = {"lot_error": list(error_range(observed, forecast, Forecasting().lot_error))}
    if (known := spaces > 0).any():
        size = np.log(np.clip(spaces, *SPACES_RANGE) / REFERENCE_RIDERS)
        slopes = np.column_stack([elasticity, elasticity * size])
        level, weight = regress(observed[known], log_sd[known], forecast[known], slopes[known])
        if weight > 0:
            errors |= {"size_weight": weight, "usual_spaces": REFERENCE_RIDERS * np.exp(-level / weight)}
    return errors


def default_settings(regions: Sequence[tuple[Today, Evidence]], fit: Estimate | None = None) -> dict[str, Any]:
    """Return the sections of a study that hold what some regions' counts say of any other."""
    fit = fit or fit_together(regions)
    values = dict(fit.values[0])
    constants = np.array([own[CONSTANT] for own in fit.values])
    values[CONSTANT] = constants.mean()
    spread = values["theta"] * constants.std(ddof=1) if len(constants) > 1 else 0.0
    region_error = max(np.exp(RANGE_DEVIATIONS * spread * np.sqrt(1 + 1 / len(constants))), _LEAST_REGION_ERROR)
    choice = {name: values.pop(name) for name in ("theta", "nest")}
    costs = {name: values.pop(name) for name in list(values) if name in Costs.model_fields}
    forecast = _errors(regions, fit) | {"region_error": [1 / region_error, region_error]}
    return _rounded({"choice": choice, "costs": costs | {"coefficients": values}, "forecast": forecast})


def _rounded(settings: Any) -> Any:
    if isinstance(settings, dict):
        return {name: _rounded(value) for name, value in settings.items()}
    return [_rounded(value) for value in settings] if isinstance(settings, list) else float(f"{settings:.3g}")
