"""From fitted coefficients to each lot's own constant, and to the range of its demand.

A lot's term multiplies its a by exp(term). A counted lot has the term that meets its count. Any other takes a part of
the terms of the lots that draw on the same origins, and one with known spaces learns from those too.
"""

from dataclasses import dataclass, replace

import numpy as np

from pnr.demand.competition import Competition
from pnr.demand.expected_use import RANGE_DEVIATIONS, error_at
from pnr.demand.forecast.errors import SIZE_PRIOR, SizeEffect, error_range, fit_size_effect, with_latent_demand
from pnr.demand.forecast.estimate import TOLERANCE, own_elasticities
from pnr.demand.forecast.evidence import ZERO_COUNT, Evidence
from pnr.demand.forecast.regression import regress
from pnr.demand.forecast.today import Today, Values
from pnr.demand.legs import ScenarioDemand
from pnr.demand.newton import Settled
from pnr.settings.model import Costs
from pnr.support.arrays import TINY, Flags, Floats

# How much utility a lot may be given to meet its count.
_HEADROOM = 12.0
# The centres and spreads of priors. A lot with no count takes the first share of its neighbours' terms, and the level.
_AREA_PRIOR = np.array([[0.6, 0.0], [0.2, 1.0]])
_AREA_BOUNDS = np.array([[0.0, -np.inf], [1.0, np.inf]])
_CORRECTIONS = 2
_STEP_MINUTES = 1e-3


@dataclass(frozen=True, eq=False)
class Constants:
    """By lot: its `term` before any price, its median `demand`, and the multiples `low`, `high` and `least` of that.

    A new site's term is the mean of `origin_terms` over its neighbourhood. `lot_error` is the range at a new site of
    usual size, and `size` has the coefficients of `SIZE_PRIOR`. The counts of the `unmet` lots exceed the trips in
    their reach.
    """

    term: Floats
    demand: Floats
    low: Floats
    high: Floats
    least: Floats
    origin_terms: Floats
    lot_error: tuple[float, float]
    size: Floats
    unmet: Flags


def catchments(demand: ScenarioDemand) -> Floats:
    """Return, by leg of access, the share of its pickup's neighbourhood that its origin holds."""
    nearest = np.full(demand.pickup.max(initial=0) + 1, -np.inf)
    np.maximum.at(nearest, demand.pickup, demand.access_term)
    trips = np.bincount(demand.row_origin, demand.trips, demand.origins)
    weight = trips[demand.access_origin] * np.exp(demand.access_term - nearest[demand.pickup])
    return np.asarray(weight / np.maximum(np.bincount(demand.pickup, weight), TINY)[demand.pickup])


class _Lots:
    """The lots in `competition`, and what is known of them."""

    def __init__(self, competition: Competition, evidence: Evidence, tolerance: float) -> None:
        self._tolerance = tolerance
        self.competition = competition
        self.evidence = evidence
        self._headroom = _HEADROOM / competition.demand.nest

    def meeting(self, riders: Floats, known: Flags, terms: Floats) -> tuple[Settled, Floats]:
        """Return the equilibrium in which the `known` lots have their `riders` and the others their `terms`.

        With it come the terms after any price.
        """
        upper_terms = terms + known * self._headroom
        limits = np.minimum(np.where(known, np.maximum(riders, ZERO_COUNT), np.inf), self.evidence.capacity)
        settled = self.competition.shifted(upper_terms).settled(limits, terms - upper_terms, self._tolerance)
        return settled, upper_terms + settled.log_z

    def alone(self, settled_terms: Floats, terms: Floats) -> Floats:
        """Return each lot's riders if its station alone moved from its `settled_terms` to these `terms`."""
        return self.competition.shifted(settled_terms).alone(terms - settled_terms, self.evidence.station)

    def lifted(self, settled: Settled, terms: Floats, demand: Floats) -> Floats:
        """Return the terms at which the lots would draw their `demand`, where that exceeds their riders."""
        wanted = np.log(np.maximum(demand / settled.riders, 1.0))
        rise = np.where(demand > self.evidence.capacity, wanted, 0.0) / self.elasticities(settled)
        for _ in range(_CORRECTIONS * bool(rise.any())):
            found = np.log(self.alone(terms, terms + rise) / settled.riders)
            rise *= np.clip(wanted / np.maximum(found, TINY), 0.5, 2.0)
        return np.asarray(terms + rise)

    def elasticities(self, settled: Settled) -> Floats:
        return np.clip(own_elasticities(settled, self.evidence), self.competition.demand.nest / 2, 1.0)


def _neighbours(today: Today, lots: _Lots, terms: Floats) -> tuple[Floats, Floats]:
    """Return the mean of the lots' `terms` by origin, and at each lot over the other stations of its origins."""
    competition = lots.competition
    riders = today.by_origin(competition.tally().by_leg)
    together = (today.station[:, None] == today.station) * 1.0
    total, weighted = (values.sum(axis=1, keepdims=True) for values in (riders, riders * terms))
    others = total - riders @ together
    of_others = (weighted - (riders * terms) @ together) / np.where(others > TOLERANCE * total, others, np.inf)
    at_lots = (today.by_origin(catchments(competition.demand)) * of_others).sum(axis=0)
    return (weighted / np.maximum(total, TINY))[:, 0], at_lots


def _as_new_sites(today: Today, lots: _Lots, settled: Settled, settled_terms: Floats) -> tuple[Floats, Floats]:
    """Return the term that each lot would have as a new site, and the origins' terms that make it up.

    The share of its neighbours' terms, and the level, are those that best forecast each counted station from the rest.
    """
    evidence = lots.evidence
    elasticities = lots.elasticities(settled)
    plain = lots.alone(settled_terms, np.zeros(len(settled_terms)))
    demand, _ = with_latent_demand(evidence, plain, today.instance.coefficients.forecasting.lot_error)
    latent = np.log(np.maximum(demand, ZERO_COUNT) / settled.riders) / elasticities
    origin_terms, neighbours = _neighbours(today, lots, (settled_terms + evidence.full * latent) * evidence.counted)
    slopes = np.column_stack([neighbours * elasticities, elasticities])
    forecast = evidence.members @ plain
    slopes = evidence.members @ (plain[:, None] * slopes) / np.maximum(forecast, TINY)[:, None]
    centre, spread = _AREA_PRIOR
    low, high = (_AREA_BOUNDS - centre) / spread
    found = regress(
        *evidence.by_station(evidence.demand), forecast * np.exp(slopes @ centre), slopes * spread, low, high
    )
    share, level = centre + spread * found
    return share * neighbours + level, share * origin_terms + level


def _attributes(today: Today, values: Values) -> Floats:
    """Return, by lot, how its riders respond to the coefficient of each attribute that is not made of minutes."""
    names = [name for name in today.attributes if name not in Costs.model_fields]
    riders = np.array([today.at({**values, name: values[name] + _STEP_MINUTES}).riders() for name in names]).T
    return np.log(riders.reshape(len(today.lots), -1) / today.at(values).riders()[:, None])


def find_constants(
    today: Today, evidence: Evidence, values: Values, *, sized: bool, tolerance: float = TOLERANCE
) -> Constants:
    """Return the lots' constants at fitted `values`. Only if they are `sized` do uncounted lots learn from spaces."""
    usual_error = today.instance.coefficients.forecasting.lot_error
    lots = _Lots(today.at(values), evidence, tolerance)
    counted = evidence.counted
    settled, settled_terms = lots.meeting(evidence.target_riders, counted, np.zeros(len(counted)))
    unmet = counted & (settled.log_z == 0)
    if unmet.any():
        # Such a count would drag every neighbour's term up with its own.
        found = find_constants(today, evidence.uncounted(unmet), values, sized=sized, tolerance=tolerance)
        return replace(found, unmet=found.unmet | unmet)

    new_terms, origin_terms = _as_new_sites(today, lots, settled, settled_terms)
    forecast = lots.alone(settled_terms, new_terms)
    demand, log_sd = with_latent_demand(evidence, forecast, usual_error)
    lot_error = error_range(evidence.members @ demand, evidence.members @ forecast, usual_error)
    has_spaces = (evidence.of_station(evidence.spaces) > 0) & sized
    size_effect = SizeEffect(np.zeros(SIZE_PRIOR.shape[1]), np.ones(len(counted)), lot_error)
    if (has_spaces & counted).any():
        size_effect = fit_size_effect(evidence, demand, forecast, _attributes(today, values), lot_error)
    is_known = counted | (has_spaces & size_effect.size.any())
    demand = np.where(counted, demand, forecast * size_effect.multiple)
    if not counted.all():
        settled, settled_terms = lots.meeting(demand, is_known, new_terms)
    terms = np.where(is_known, lots.lifted(settled, settled_terms, demand), new_terms)
    if not is_known.all():
        demand = np.where(is_known, demand, lots.alone(settled_terms, terms))

    def range_end(end: int, sign: int) -> Floats:
        multiple = np.where(is_known, size_effect.error[end], lot_error[end])
        return np.where(
            counted, np.exp(sign * RANGE_DEVIATIONS * log_sd), error_at(evidence.of_station(demand), multiple)
        )

    least = np.where(evidence.full, evidence.target_riders / np.maximum(demand, ZERO_COUNT), 0.0)
    return Constants(
        terms, demand, range_end(0, -1), range_end(1, 1), least, origin_terms, lot_error, size_effect.size, unmet
    )
