"""An estimate of what every option would add to a plan, from one pass over a sample of the rows.

The other lots keep their utility. A rider who leaves a full lot frees a space that another takes, so that lot's riders
count at their value less μ, the value of one more space there. The estimate is then right to first order.
"""

import numpy as np

from pnr.demand.newton import solve_block
from pnr.location.lots.factors import Factors, Products
from pnr.location.lots.problem import LotProblem
from pnr.location.lots.scoring import ScoredSolution
from pnr.support.arrays import Floats, Ints, groups_from, starts_of
from pnr.support.jit import inline, kernel
from pnr.support.logit import nest_odds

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


@inline
def _row_benefit(factors: Factors, total: float, valued: float) -> tuple[float, float]:
    """Return a row's f(A) / A, and its benefit per trip, given A and the sum of its terms times their values."""
    odds = nest_odds(total, factors.nest)
    each = odds / ((1.0 + odds) * total)
    return each, valued * each + (factors.logsum * np.log(1.0 + odds) if factors.logsum else 0.0)


@kernel
def _curves(
    factors: Factors, onward: Floats, service_start: Ints, service: Ints, x: Floats, mu: Floats, tried: Floats
) -> tuple[Floats, Floats]:
    """Return the riders and the added benefit of each service at each `tried` x, in place of its pickup's lot.

    The plan has a `service`, an `x` and a `mu` by pickup.
    """
    riders = np.zeros(tried.shape)
    added = np.zeros(tried.shape)
    own = np.empty(len(factors.pickup))
    for origin in range(len(factors.row_start) - 1):
        legs = range(factors.access_start[origin], factors.access_start[origin + 1])
        for row in range(factors.row_start[origin], factors.row_start[origin + 1]):
            to_destination = onward[factors.destination[row]]
            trips = factors.trips[row]
            total = _TINY
            valued = 0.0
            for leg in legs:
                pickup = factors.pickup[leg]
                own[leg] = factors.row_scale[row] * factors.access_factor[leg] * x[pickup]
                own[leg] *= to_destination[service[pickup]]
                total += own[leg]
                value = factors.row_value[row] - factors.leg_value[leg]
                valued += own[leg] * (value - mu[pickup])
            with_all = _row_benefit(factors, total, valued)[1]
            for leg in legs:
                pickup = factors.pickup[leg]
                value = factors.row_value[row] - factors.leg_value[leg]
                rest = max(total - own[leg], _TINY)
                rest_valued = valued - own[leg] * (value - mu[pickup]) if rest > _CANCELLED * total else 0.0
                before = _row_benefit(factors, rest, rest_valued)[1] if own[leg] > 0 else with_all
                for k in range(service_start[pickup], service_start[pickup + 1]):
                    a = factors.row_scale[row] * factors.access_factor[leg] * to_destination[k]
                    for step in range(tried.shape[1] if a > 0 else 0):
                        term = a * tried[k, step]
                        each, after = _row_benefit(factors, rest + term, rest_valued + value * term)
                        riders[k, step] += trips * each * term
                        added[k, step] += trips * (after - before)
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
    odds = (factors.row_scale * onward.max(axis=1, initial=0.0)[factors.destination]) ** factors.nest
    size = factors.trips * odds / (1 + odds) * (entries[origin] > 0)
    chance = (size > 0) * 1.0
    if chance @ entries[origin] > wanted:
        chance = np.minimum(size * wanted / (size @ entries[origin]), 1.0)
    kept = np.flatnonzero(np.diff(np.floor(np.cumsum(chance) + 0.5), prepend=0) > 0)
    by_row = {name: getattr(factors, name)[kept] for name in ("destination", "row_scale", "row_value")}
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
        self._tried = np.exp(best[:, None] + self._steps)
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
        for scenario in np.flatnonzero(weight > 0).tolist():
            x = np.zeros(len(options.pickups))
            mu = np.zeros(len(options.pickups))
            x[pickups] = np.exp(found.utility + found.log_z[scenario])
            mu[pickups] = self._space_values(plan, scenario)
            if objective.discount is not None:
                mu[pickups] += objective.discount[found.chosen]
            riders, added = _curves(
                self._samples[scenario], onward[scenario], self._products.service_start, service, x, mu, self._tried
            )
            by_option = (self._steps, options.service, self._below, options.capacity)
            benefits = _read_off(riders, added, *by_option)
            if objective.discount is not None:
                benefits -= objective.discount * _read_off(riders, riders, *by_option)
            gains = gains + weight[scenario] * np.nan_to_num(benefits)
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
