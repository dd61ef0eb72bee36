"""The coefficients of highest posterior density, given the counts of one region or of several, and their priors."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag

from pnr.demand.forecast.evidence import Evidence
from pnr.demand.forecast.regression import Regression, best_step
from pnr.demand.forecast.today import Today, Values
from pnr.demand.newton import Settled
from pnr.demand.utility import CONSTANT, Attribute, attribute_of
from pnr.support.arrays import TINY, Floats

# θ and λ are held and bounded as the attributes' coefficients are.
_SCALES = {
    "theta": Attribute("θ", {}, spread=0.6, low=0.01, high=0.8, is_weight=True),
    "nest": Attribute("λ", {}, spread=0.4, low=0.05, high=1.0, is_weight=True),
}
# Riders may miss a capacity by this share while the fit looks for its way.
TOLERANCE = 2e-5
_MOST_ROUNDS = 30
# A fit has converged once no parameter moves by this share of its standard error, or by the least step.
_CONVERGED = 0.1
_LEAST_STEP = 1e-3
# The step of the numerical derivatives. It goes backward, since λ may not pass 1.
_DIFFERENCE = -1e-5
# Keeps the slopes invertible where some lots have taken every trip in reach.
_RIDGE = 1e-9


def parameter_of(name: str) -> Attribute:
    """Return how a value is held and bounded."""
    return _SCALES.get(name) or attribute_of(name)


@dataclass(frozen=True)
class Prior:
    """The `centre` of each value, and those that are `free` to leave it.

    With `hold_catchment` the weight on the drive follows θ and λ, so that θ × weight / λ stays. The prior standard
    deviations (spreads) of the coefficients other than weights are multiplied by the `spread_factor`.
    """

    centre: Values
    free: Sequence[str]
    hold_catchment: bool = False
    spread_factor: float = 1.0

    @classmethod
    def of(
        cls,
        centre: Values,
        attributes: Collection[str],
        kept: Collection[str],
        *,
        hold_catchment: bool,
        spread_factor: float,
    ) -> "Prior":
        """Return the prior in which θ, λ and some `attributes` are free, unless they are `kept` or a weight of 0."""
        hold_catchment &= "drive_weight" not in kept
        fixed = {CONSTANT, *kept, *(["drive_weight"] if hold_catchment else [])}
        names = [name for name in (*_SCALES, *attributes) if name not in fixed]
        free = [name for name in names if centre[name] or not parameter_of(name).is_weight]
        return cls(centre, free, hold_catchment, spread_factor)

    def spread(self, name: str) -> float:
        parameter = parameter_of(name)
        return parameter.spread * (1.0 if parameter.is_weight else self.spread_factor)

    def values(self, point: Floats) -> dict[str, float]:
        """Return the values at a point, which gives each free one's distance from its centre, in spreads."""
        values = dict(self.centre)
        for name, distance in zip(self.free, point.tolist(), strict=True):
            move = distance * self.spread(name)
            values[name] = values[name] * float(np.exp(move)) if parameter_of(name).is_weight else values[name] + move
        values["nest"] = min(values["nest"], 1.0)
        if self.hold_catchment:
            values["drive_weight"] *= self.centre["theta"] / values["theta"] * values["nest"] / self.centre["nest"]
        return values

    def distances(self, values: Mapping[str, float]) -> Floats:
        """Return the point of some values. It undoes `values`."""
        moves = [
            np.log(values[name] / self.centre[name])
            if parameter_of(name).is_weight
            else values[name] - self.centre[name]
            for name in self.free
        ]
        return np.array(moves) / [self.spread(name) for name in self.free]

    def bound(self, end: str) -> Floats:
        """Return the point at the `low` or the `high` end of every value. A centre beyond it stays within."""
        distances = self.distances({name: getattr(parameter_of(name), end) for name in self.free})
        return np.minimum(distances, 0.0) if end == "low" else np.maximum(distances, 0.0)


@dataclass(frozen=True, eq=False)
class Estimate:
    """The `values` for each region, which differ only in the constant.

    `covariance` is that of the prior's free values in their spreads, and then of each region's θ × constant.
    """

    prior: Prior
    values: list[dict[str, float]]
    covariance: Floats
    converged: bool


def own_elasticities(settled: Settled, evidence: Evidence) -> Floats:
    """Return how ln(each lot's riders) responds to ln(its station's a)."""
    together = evidence.station[:, None] == evidence.station
    return np.asarray((settled.slopes * together).sum(axis=1) / np.maximum(settled.riders, TINY))


class _Region:
    """One region's counts, with the `constant` at which the model stands."""

    def __init__(self, today: Today, evidence: Evidence, constant: float) -> None:
        self._today = today
        self._evidence = evidence
        self._log_z = np.zeros(len(evidence.count))
        self.constant = constant

    def forecast(self, values: Values) -> tuple[Settled, Floats]:
        """Return the equilibrium, and each lot's demand if its station alone had room for all."""
        competition = self._today.at({**values, CONSTANT: self.constant})
        settled = competition.settled(self._evidence.limits, self._log_z, TOLERANCE)
        self._log_z = settled.log_z
        return settled, settled.riders * np.exp(-own_elasticities(settled, self._evidence) * settled.log_z)

    def linearised(self, prior: Prior, point: Floats) -> tuple[Floats, Floats]:
        """Return each counted station's demand, and the slopes of its logarithm: by the point, then by θ × constant."""
        values = prior.values(point) | {CONSTANT: self.constant}
        settled, demand = self.forecast(values)
        moved = [prior.values(point + step) | {CONSTANT: self.constant} for step in _DIFFERENCE * np.eye(len(point))]
        moved.append(values | {CONSTANT: self.constant + _DIFFERENCE / values["theta"]})
        riders = np.column_stack([self._today.at(other).shifted(settled.log_z).riders() for other in moved])
        gains = (riders - settled.riders[:, None]) / _DIFFERENCE
        # A full lot's price moves so that its riders stay.
        full = settled.log_z < 0
        among_full = settled.slopes[np.ix_(full, full)] + _RIDGE * np.diag(settled.riders[full])
        falls = np.zeros_like(gains)
        falls[full] = np.linalg.solve(among_full, gains[full])
        slopes = (gains - settled.slopes @ falls) / np.maximum(settled.riders, TINY)[:, None]
        slopes += own_elasticities(settled, self._evidence)[:, None] * falls
        members = self._evidence.members
        total = np.maximum(members @ demand, TINY)
        return total, members @ (demand[:, None] * slopes) / total[:, None]

    def meet(self, values: Values, total: float, slope: float) -> None:
        """Correct the constant toward the `total` that a step predicted, by the `slope` of its logarithm."""
        found = float(np.sum(self._evidence.members @ self.forecast(values)[1]))
        self.constant += float(np.clip(np.log(total / found) / slope, -2, 2)) / values["theta"]


def estimate(counted: Sequence[tuple[Today, Evidence]], prior: Prior) -> Estimate | None:
    """Return the fit of some regions, or None if one has more riders than trips that could reach its lots."""
    regions = []
    for today, evidence in counted:
        unlimited = np.full(len(evidence.count), np.inf)
        riders = max(float(np.nansum(evidence.count)), 1.0)
        constant = today.matching_constant(prior.centre, riders, evidence.counted, unlimited, tolerance=1e-2)
        if constant is None:
            return None
        regions.append(_Region(today, evidence, constant))
    observed, log_sd = np.hstack([evidence.by_station(evidence.demand) for _, evidence in counted])
    size = len(prior.free)
    unbounded = np.full(len(regions), np.inf)
    bounds = {"low": np.append(prior.bound("low"), -unbounded), "high": np.append(prior.bound("high"), unbounded)}
    point = np.zeros(size)
    last_change = np.zeros(size + len(regions))
    length = 1.0
    for _ in range(_MOST_ROUNDS):
        forecasts, slopes = zip(*(region.linearised(prior, point) for region in regions), strict=True)
        design = np.hstack([np.vstack(slopes)[:, :size], block_diag(*(own[:, size:] for own in slopes))])
        now = np.append(point, np.zeros(len(regions)))
        is_held = np.arange(len(now)) < size
        step = best_step(
            Regression(observed, log_sd, np.concatenate(forecasts), design, now, **bounds, is_held=is_held)
        )
        enough = np.maximum(_CONVERGED * np.sqrt(np.diag(step.covariance)), _LEAST_STEP)
        # Halve the steps when they turn back, and go no further than one spread at a time.
        length = length / 2 if step.change[:size] @ last_change[:size] < 0 else min(1.0, 1.5 * length)
        last_change = step.change
        change = length * step.change / np.abs(length * step.change[:size]).max(initial=1.0)
        theta = prior.values(point)["theta"]
        point = point + change[:size]
        for region, forecast, own, level in zip(regions, forecasts, slopes, change[size:], strict=True):
            region.constant += level / theta
            mean_slopes = forecast @ own / forecast.sum()
            target = forecast.sum() * np.exp(mean_slopes @ np.append(change[:size], level))
            region.meet(prior.values(point), target, min(mean_slopes[size], -_LEAST_STEP))
        if converged := bool((np.abs(step.change) < enough).all()):
            break
    values = [prior.values(point) | {CONSTANT: float(region.constant)} for region in regions]
    return Estimate(prior, values, step.covariance, converged)
