"""What every node of the tree shares: the blocks of rows, and each option's x and useful capacity."""

import numpy as np

from pnr.location.lots.bound.blocks import SLACK, Services
from pnr.location.lots.bound.packing import build_blocks, factor
from pnr.location.lots.bound.response import most_riders
from pnr.location.lots.problem import LotProblem
from pnr.support.arrays import TINY, Flags, Floats, Ints, starts_of

# An option's capacity is cut down only to this much above the riders that it would have with no limit.
_CAPACITY_SLACK = 10 * SLACK


class Relaxation:
    """The `scenarios` that count, with their `weight` and `blocks`, and the options as the cuts take them.

    `x` is by option, and 1 at each service's best. `capacity`, by scenario and option, is no more than the riders
    that the option would have alone and unlimited: below that, it `may_fill`.
    No plan's weighted benefit is above `most`.
    """

    def __init__(self, problem: LotProblem) -> None:
        market = problem.market
        options = problem.options
        objective = problem.objective
        self.problem = problem
        utility, self.best_utility = market.utilities()
        self.x: Floats = factor(utility - self.best_utility[options.service]) * (options.capacity > 0)
        self.discount: Floats = np.zeros(len(utility)) if objective.discount is None else objective.discount
        self.scenarios = np.flatnonzero(objective.weight > 0)
        self.weight: Floats = objective.weight[self.scenarios]

        terms = self._terms(problem.domain.possible_dropoffs)
        shift = terms.max(axis=1, initial=-np.inf)
        self.blocks = [
            build_blocks(market, k, objective, at) for k, at in zip(self.scenarios.tolist(), shift, strict=True)
        ]
        self.blocks_in_reach = np.array([blocks.reach.sum(axis=0) for blocks in self.blocks])
        self._shift = np.nan_to_num(shift, neginf=0.0)[:, None, :]
        self._onward = factor(terms - self._shift)

        self._most_riders = self._riders_alone()
        self.capacity: Floats = np.minimum(options.capacity, self._most_riders)
        self.attraction = self._attraction()
        self.may_fill: Flags = options.capacity < self._most_riders
        benefits = self._benefits_with_everything()
        self.most = float(benefits.min() if objective.is_worst_case else benefits.sum())
        self.reliance = self._reliance()

    def _terms(self, dropoffs: Flags) -> Floats:
        terms = self.problem.market.terms(np.arange(len(self.best_utility)), dropoffs) + self.best_utility
        return np.ascontiguousarray(terms[self.scenarios].transpose(0, 2, 1))

    def onward(self, dropoffs: Flags, services: Ints) -> Floats:
        """Return the onward factors by scenario, service and destination, right for `services` with these drop-offs."""
        market = self.problem.market
        shut = self.problem.domain.possible_dropoffs & ~dropoffs
        changed = np.unique(services[market.may_serve[services][:, shut].any(axis=1)])
        if not len(changed):
            return self._onward
        terms = market.terms(changed, dropoffs)[self.scenarios] + self.best_utility[changed]
        onward = self._onward.copy()
        onward[:, changed] = factor(terms.transpose(0, 2, 1) - self._shift)
        return onward

    def _riders_alone(self) -> Floats:
        """Return, by scenario and option, the riders that it would have with no other lot and no limit."""
        options = self.problem.options
        _, first, kind = np.unique([options.service, self.x], axis=1, return_index=True, return_inverse=True)
        every = np.arange(len(options.services))
        start = starts_of(options.service[first], len(every))
        services = Services(options.service_pickup.astype(np.int64), every, every, start, np.ones(len(every), bool))
        riders = [
            most_riders(blocks, onward, services, np.zeros(len(every)), self.x[first])[0][kind]
            for blocks, onward in zip(self.blocks, self._onward, strict=True)
        ]
        return np.reshape(riders, (len(self.blocks), len(kind))) * (1 + _CAPACITY_SLACK)

    def _attraction(self) -> Floats:
        """Return about how large each service's a is, from the riders that it would have alone."""
        riders = np.zeros(len(self.best_utility))
        np.maximum.at(riders, self.problem.options.service, self.weight @ self._most_riders)
        return np.asarray((riders / max(riders.max(), TINY)) ** (1 / self.problem.market.choice.nest))

    def _benefits_with_everything(self) -> Floats:
        """Return each scenario's weighted benefit with every service at its best, room for all, and no harm."""
        pickup = self.problem.options.service_pickup
        benefits = np.zeros(len(self.blocks))
        for scenario, (blocks, onward) in enumerate(zip(self.blocks, self._onward, strict=True)):
            total = (blocks.access[pickup].T @ onward)[blocks.origin, blocks.destination]
            odds = total**blocks.nest / blocks.otherwise
            f = odds / (1 + odds)
            per_trip = blocks.value.clip(0) * f + blocks.logsum * (np.log1p(odds) - blocks.kappa * f)
            benefits[scenario] = (blocks.trips * per_trip).sum()
        return self.weight * benefits * (1 + SLACK)

    def _reliance(self) -> Floats:
        """Return, by service and drop-off, 1 at the stops of a line, or else about the share that would use it."""
        market = self.problem.market
        onward = market.onward
        demand = market.demands[self.scenarios[0]]
        destination = onward.egress_destination
        trips = np.bincount(demand.destination, demand.trips, onward.destinations)
        reliance = market.options.stops.astype(float)
        for service in np.flatnonzero(market.may_serve.any(axis=1)):
            term = onward.ride_term[self.scenarios[0], service, onward.dropoff] + onward.egress_term
            legs = np.exp(term - term.max(initial=-1 / TINY))
            riding = np.bincount(onward.dropoff, trips[destination] * legs, reliance.shape[1])
            reliance[service] = riding / max(riding.sum(), TINY)
        return reliance

    def dominated(self) -> Flags:
        """Mark the options that never fill, and that have a twin which never fills either and costs no more."""
        problem = self.problem
        options = problem.options
        roomy = np.flatnonzero(
            (options.capacity >= self._most_riders.max(axis=0, initial=0.0)) & problem.domain.options
        )
        costs = np.vstack([problem.uses, problem.objective.option_charge, self.discount])
        dominated = np.zeros(len(options.cost), bool)
        kept: dict[tuple[int, float], list[int]] = {}
        for option in roomy[np.argsort(costs[:, roomy].sum(axis=0), kind="stable")]:
            twins = kept.setdefault((options.service[option], options.minutes[option]), [])
            dominated[option] = any((costs[:, twin] <= costs[:, option]).all() for twin in twins)
            if not dominated[option]:
                twins.append(option)
        return dominated
