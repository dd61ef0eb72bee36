"""An estimate of what every option would add to a plan, from one pass over a sample of the rows.

The other lots keep their utility. A rider who leaves a full lot frees a space that another takes, so that lot's riders
count at their value less μ, the value of one more space there. The estimate is then right to first order.
"""

from typing import Any, NamedTuple

import numpy as np

from pnr.demand.newton import solve_block
from pnr.location.lots.arithmetic import BLOCK, HUGE, ONE, TINY, log1p, raise_to, scratch, single
from pnr.location.lots.factors import Factors, Products
from pnr.location.lots.problem import LotProblem
from pnr.location.lots.scoring import ScoredSolution
from pnr.support.arrays import Floats, Ints, groups_from, starts_of
from pnr.support.jit import inline, kernel, vector_kernel

# Each service is tried at these values of ln x below its best option's, and read off between them.
_STEPS = np.array([0.0, -0.8, -2.0, -4.0])
# The sample has this many pairs of a row and a service in all, or this many for each service if that is more.
_ENTRIES = 120_000
_ENTRIES_PER_SERVICE = 700
_WORK_PER_CALL = 2e5
_WORK_PER_ENTRY = 8
# In the worst case, a scenario this much above the lowest one weighs 1/e as much.
_SOFTNESS = 0.05
# What is left of a sum is rounding below this part of it.
_CANCELLED = 1e-12
# This part of a full lot's riders is added to its own slope, so that the slopes have an inverse.
_RIDGE = 1e-9
_TINY = 1e-300
# Pairs of a row and a service are gathered in batches. `rest` and `rest_valued` are A and V without the pickup.
_BATCH = scratch("a", "value", "rest", "rest_valued", "trips", "odds")
_STEP = scratch("factor", "riders", "benefit")


class _PlanByPickup(NamedTuple):
    service: Ints
    x: Floats
    mu: Floats


@vector_kernel
def _evaluate(batch: Any, step: Any, nest: float, logsum: float) -> None:
    """Set the riders and the benefit of a batch's entries, with each service's a times the factor of a `step`."""
    for k in range(BLOCK):
        step.riders[k] = batch.rest[k] + batch.a[k] * step.factor[0]
    raise_to(step.riders, nest)
    for k in range(BLOCK):
        own = batch.a[k] * step.factor[0]
        odds = min(step.riders[k] * batch.odds[k], HUGE)
        riding = batch.trips[k] * odds / (ONE + odds)
        inverse = ONE / (batch.rest[k] + own + TINY)
        step.riders[k] = riding * (own * inverse)
        step.benefit[k] = riding * (inverse * (batch.rest_valued[k] + batch.value[k] * own))
        step.benefit[k] += single(logsum) * batch.trips[k] * log1p(odds)


@inline
def _add_batch(factors: Factors, batch: Any, steps: Any, services: Ints, riders: Floats, added: Floats) -> None:
    """Add the entries of a batch to the curves of their `services`. The last step is the pickup shut."""
    for step in range(len(steps)):
        _evaluate(batch, steps[step], factors.nest, factors.logsum)
    for step in range(len(steps) - 1):
        for k, service in enumerate(services):
            riders[service, step] += steps[step].riders[k]
            added[service, step] += steps[step].benefit[k] - steps[-1].benefit[k]


@vector_kernel
def _curves(
    factors: Factors, onward: Floats, service_start: Ints, plan: _PlanByPickup, tried: Floats
) -> tuple[Floats, Floats]:
    """Return each service's riders and added benefit in place of its pickup's lot, at `tried` parts of its best x."""
    riders = np.zeros((onward.shape[1], len(tried)))
    added = np.zeros((onward.shape[1], len(tried)))
    own = np.empty(len(factors.pickup))
    batches = np.zeros(1, _BATCH)
    steps = np.zeros(len(tried) + 1, _STEP)
    for step, factor in enumerate(tried):
        steps[step].factor[0] = factor
    services = np.empty(BLOCK, np.int64)
    count = 0
    for origin in range(len(factors.row_start) - 1):
        # A record does not keep its array alive, so it is taken afresh while the array is still in use.
        batch = batches[0]
        legs = range(factors.access_start[origin], factors.access_start[origin + 1])
        for row in range(factors.row_start[origin], factors.row_start[origin + 1]):
            to_destination = onward[factors.destination[row]]
            total = 0.0
            valued = 0.0
            for leg in legs:
                pickup = factors.pickup[leg]
                own[leg] = factors.access_factor[leg] * plan.x[pickup] * to_destination[plan.service[pickup]]
                total += own[leg]
                valued += own[leg] * (factors.row_value[row] - factors.leg_value[leg] - plan.mu[pickup])
            for leg in legs:
                pickup = factors.pickup[leg]
                value = factors.row_value[row] - factors.leg_value[leg]
                rest = max(total - own[leg], 0.0)
                rest_valued = valued - own[leg] * (value - plan.mu[pickup]) if rest > _CANCELLED * total else 0.0
                for service in range(service_start[pickup], service_start[pickup + 1]):
                    services[count] = service
                    batch.a[count] = factors.access_factor[leg] * to_destination[service]
                    batch.value[count] = value
                    batch.rest[count] = rest
                    batch.rest_valued[count] = rest_valued
                    batch.trips[count] = factors.trips[row]
                    batch.odds[count] = factors.row_odds[row]
                    count += batch.a[count] > 0
                    if count == BLOCK:
                        _add_batch(factors, batch, steps, services, riders, added)
                        count = 0
    _add_batch(factors, batches[0], steps, services[:count], riders, added)
    return riders, added


@kernel
def _read_off(riders: Floats, added: Floats, steps: Floats, service: Ints, below: Floats, capacity: Floats) -> Floats:
    """Return each option's added benefit: at its own ln x, which lies `below` the best, or where its lot fills."""
    gains = np.zeros(len(service))
    for option, k in enumerate(service):
        if riders[k, -1] <= 0 or capacity[option] == 0:
            continue
        step = 1
        while step < len(steps) - 1 and (steps[step] > below[option] or riders[k, step] > capacity[option]):
            step += 1
        fall = np.log(riders[k, step] / riders[k, step - 1])
        along = (below[option] - steps[step - 1]) / (steps[step] - steps[step - 1])
        carried = min(riders[k, step - 1] * np.exp(along * fall), capacity[option])
        if fall < 0:
            along = np.log(carried / riders[k, step - 1]) / fall
        along = min(max(along, 0.0), 1.0)
        each = (1 - along) * added[k, step - 1] / riders[k, step - 1] + along * added[k, step] / riders[k, step]
        gains[option] = carried * each
    return gains


def _sample(factors: Factors, onward: Floats, entries: Floats, wanted: float) -> tuple[Factors, float]:
    """Keep rows at even steps along their likely riders, reweighted, with about `wanted` entries in all."""
    origin = groups_from(factors.row_start)
    odds = factors.row_odds * onward.max(axis=1, initial=0.0)[factors.destination] ** factors.nest
    size = factors.trips * odds / (1 + odds) * (entries[origin] > 0)
    chance = (size > 0) * 1.0
    if chance @ entries[origin] > wanted:
        chance = np.minimum(size * wanted / (size @ entries[origin]), 1.0)
    kept = np.flatnonzero(np.diff(np.floor(np.cumsum(chance) + 0.5), prepend=0) > 0)
    by_row = {name: getattr(factors, name)[kept] for name in ("destination", "row_odds", "row_value")}
    row_start = starts_of(origin[kept], len(factors.row_start) - 1)
    sample = factors._replace(row_start=row_start, trips=factors.trips[kept] / chance[kept], **by_row)
    return sample, float(entries[origin[kept]].sum())


class Estimator:
    """Estimates gains for one problem. Each call takes about `work`."""

    def __init__(self, problem: LotProblem, products: Products) -> None:
        options = problem.options
        self._task = problem
        self._products = products
        self._steps = _STEPS * max(1.0, 0.5 / problem.market.choice.nest)
        utility, best = problem.market.utilities()
        self._best = best
        self._below = utility - best[options.service]
        self._samples = []
        self.work = _WORK_PER_CALL
        wanted = max(_ENTRIES, _ENTRIES_PER_SERVICE * len(options.services)) / len(products.factors)
        for factors, onward in zip(products.factors, products.onward(problem.domain.possible_dropoffs), strict=True):
            services = np.append(0, np.cumsum(np.diff(products.service_start)[factors.pickup]))
            sample, entries = _sample(factors, onward, np.diff(services[factors.access_start]), wanted)
            self._samples.append(sample)
            self.work += _WORK_PER_ENTRY * len(_STEPS) * entries

    def gains(self, plan: ScoredSolution) -> Floats:
        """Return what each option would add to the plan if its pickup were shut, less its charge."""
        options = self._task.options
        objective = self._task.objective
        found = plan.found
        weight = objective.weight
        if objective.is_worst_case:
            excess = np.maximum(plan.parts - plan.value, 0.0)
            weight = weight * np.exp(-excess / max(_SOFTNESS * plan.value, _TINY))
        pickups = options.pickup[found.chosen]
        service = np.zeros(len(options.pickups), np.int64)
        service[pickups] = options.service[found.chosen]
        onward = self._products.onward(found.solution.dropoffs)
        gains = -objective.option_charge
        tried = np.exp(self._steps)
        for scenario in np.flatnonzero(weight > 0).tolist():
            x = np.zeros(len(options.pickups))
            mu = np.zeros(len(options.pickups))
            x[pickups] = np.exp(found.utility + found.log_z[scenario] - self._best[service[pickups]])
            mu[pickups] = self._space_values(plan, scenario)
            if objective.discount is not None:
                mu[pickups] += objective.discount[found.chosen]
            sample = self._samples[scenario]
            riders, added = _curves(
                sample, onward[scenario], self._products.service_start, _PlanByPickup(service, x, mu), tried
            )
            by_option = (self._steps, options.service, self._below, options.capacity)
            benefits = _read_off(riders, added, *by_option)
            if objective.discount is not None:
                benefits -= objective.discount * _read_off(riders, riders, *by_option)
            gains = gains + weight[scenario] * np.where(np.isfinite(benefits), benefits, 0.0)
        return gains

    def _space_values(self, plan: ScoredSolution, scenario: int) -> Floats:
        """Return μ by lot, which solves slopes[full, full] μ = ∂ benefit / ∂ utility at the full lots."""
        settled = plan.found.settled[scenario]
        full = np.flatnonzero(settled.log_z < 0)
        rises = settled.slopes @ (plan.lot_benefits[scenario] / np.maximum(settled.riders, _TINY))
        rises += self._task.objective.logsum * self._task.market.choice.nest * settled.riders
        mu = np.zeros(len(rises))
        mu[full] = solve_block(settled.slopes, full, _RIDGE * settled.riders[full], rises[full])
        return mu
