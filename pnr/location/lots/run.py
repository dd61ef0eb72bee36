"""One run of a method on lots that fill."""

from contextlib import suppress
from typing import Any

import numpy as np

from pnr.demand.competition import TOLERANCE
from pnr.demand.options import SHUT, Solution
from pnr.demand.outcome import Outcome
from pnr.location.lots.problem import LotProblem
from pnr.location.lots.scoring import ScoredSolution, SolutionScorer
from pnr.location.plan import Plan
from pnr.location.run import BaseRun
from pnr.support.errors import InputError

# Plans whose objectives differ by less than this part of their benefits are equally good.
_SAME = 1e-9


class LotRun(BaseRun):
    """A run on a `problem`, with its `best` plan so far: at first the least plan, or `start` if it is better."""

    def __init__(
        self, problem: LotProblem, start: Plan | None = None, *, of_gain: bool = False, **settings: Any
    ) -> None:
        super().__init__(problem.objective.name, **settings)
        self.problem = problem
        self._scorer = SolutionScorer(problem)
        self.today = self._scorer.score(problem.options.today, tolerance=TOLERANCE)
        self.baseline = self.today.value if of_gain else 0.0
        is_today = problem.least.key() == problem.options.today.key()
        self.least = self.today if is_today else self._scorer.score(problem.least, self.today, TOLERANCE)
        self.best = self.least
        self.improve(self.best.value)
        # A plan of another instance may name what this one lacks. It is only a warm start.
        with suppress(InputError):
            if start is not None:
                self.offer(self._scorer.score(problem.options.solution(start.open, start.options), self.best))

    def offer(self, plan: ScoredSolution) -> bool:
        """Settle a plan in full, and keep it if it is allowed and the best so far."""
        if plan.value <= self.objective or plan.solution.key() == self.best.solution.key():
            return False
        plan = self._scorer.score(plan.solution, plan, TOLERANCE)
        if plan.value <= self.objective + self._margin() or not self.problem.allows(plan.solution):
            return False
        self.best = plan
        self.improve(plan.value)
        return True

    def _margin(self) -> float:
        return _SAME * float(np.abs(self.best.parts).sum())

    def _keep_if_as_good(self, solution: Solution) -> bool:
        if solution.key() == self.best.solution.key() or not self.problem.allows(solution):
            return False
        plan = self._scorer.score(solution, self.best, TOLERANCE)
        if plan.value < self.objective - self._margin():
            return False
        self.best = plan
        return True

    def _restore_fees(self) -> None:
        """A fee at a lot that stays full moves no rider, so an objective that counts no money cannot choose it."""
        options = self.problem.options
        for today in options.today.chosen:
            pickup = options.pickup[today]
            option = self.best.solution.option[pickup]
            if option == SHUT or options.fee[option] == options.fee[today]:
                continue
            alike = (options.service == options.service[option]) & (options.cost == options.cost[option])
            for other in np.flatnonzero(alike & (options.fee == options.fee[today])):
                if self._keep_if_as_good(self._with_option(pickup, int(other))):
                    break

    def _with_option(self, pickup: int, option: int) -> Solution:
        changed = self.best.solution.option.copy()
        changed[pickup] = option
        return self.problem.solution(changed, self.best.solution.dropoffs)

    def _trim(self) -> None:
        """Undo what does nothing for the best plan: idle sites, spaces that never fill, and changes of a fee."""
        self._restore_fees()
        problem = self.problem
        options = problem.options
        found = self.best.found
        most = np.zeros(len(options.pickups))
        most[options.pickup[found.chosen]] = found.riders.max(axis=0)
        for option in found.solution.chosen:
            pickup = options.pickup[option]
            alike = (options.service == options.service[option]) & (options.minutes == options.minutes[option])
            enough = (alike | (most[pickup] == 0)) & (options.capacity >= most[pickup]) & (options.pickup == pickup)
            costs = options.cost + options.yearly_cost
            cheaper = np.flatnonzero(enough & (costs < costs[option]))
            for other in [SHUT] * int(most[pickup] == 0) + cheaper[np.argsort(costs[cheaper])].tolist():
                if self._keep_if_as_good(self._with_option(pickup, other)):
                    break
        for dropoff in np.flatnonzero(self.best.solution.dropoffs):
            others = self.best.solution.dropoffs & (np.arange(len(options.dropoffs)) != dropoff)
            self._keep_if_as_good(problem.solution(self.best.solution.option, others))
        if self.best.value != self.objective:
            is_exact = self.upper_bound == self.objective
            self.improve(self.best.value)
            self.upper_bound = self.objective if is_exact else self.upper_bound

    def results(self) -> dict[str, Any]:
        """Return the fields of a `Plan` that describe the best plan."""
        self._trim()
        outcome = Outcome(self.problem.market, self.best.found)
        return {
            "open": outcome.open,
            "cost": outcome.cost,
            "options": outcome.options,
            "yearly_cost": outcome.yearly_cost,
            "riders": outcome.riders.to_dict("index"),
            "price": outcome.price.to_dict("index"),
            "today": self.today.value,
        }
