"""Plans drawn from the solutions of nodes, for the search to go on from."""

from typing import NamedTuple

import numpy as np

from pnr.demand.options import SHUT, Solution
from pnr.location.lots.local_search import LocalSearch
from pnr.location.lots.problem import LotProblem
from pnr.location.lots.run import LotRun
from pnr.support.arrays import Flags, Floats, Ints

# A step of the search is taken where so many draws give no new plan.
_DRAWS = 6
# One in so many steps is the search's own, and the others start from a drawn plan.
_STEPS_PER_CYCLE = 3


class FractionalPlan(NamedTuple):
    """A solution's `y` by `active` option, and the drop-offs that its node has open."""

    active: Ints
    y: Floats
    dropoffs: Flags

    def rounded(self, problem: LotProblem, thresholds: Floats | float) -> Solution:
        """Give each pickup the option at which the sum of its y passes its threshold. That may be over the budgets."""
        pickup = problem.options.pickup[self.active]
        total = np.append(0.0, np.cumsum(self.y))
        up_to = total[1:] - total[np.searchsorted(pickup, pickup)]
        option = np.full(len(problem.options.pickups), SHUT)
        passed = np.flatnonzero(up_to > np.broadcast_to(thresholds, option.shape)[pickup])
        pickups, first = np.unique(pickup[passed], return_index=True)
        option[pickups] = self.active[passed[first]]
        option = np.where(option == SHUT, problem.least.option, option)
        return problem.solution(option, self.dropoffs & problem.market.may_serve.any(axis=0))


class GuidedSearch:
    """A local search, most of whose steps start from a plan drawn from the `fractional_plans`."""

    def __init__(self, run: LotRun, search: LocalSearch) -> None:
        self.run = run
        self.search = search
        self.fractional_plans: list[FractionalPlan] = []
        self._began = search.scorer.work
        self._random = np.random.default_rng(run.seed)
        self._drawn: set[bytes] = set()
        self._steps = 0

    @property
    def work(self) -> float:
        return self.search.scorer.work - self._began

    def explore(self, allowed: float) -> None:
        """Search for about so much work."""
        ends = self.work + allowed
        self.search.adopt(self.run.best)
        while self.work < ends and not self.run.is_stopped():
            self._steps += 1
            solution = self._draw() if self.fractional_plans and self._steps % _STEPS_PER_CYCLE else None
            if solution is None:
                self.search.step()
            else:
                self.search.finish(solution, held=np.zeros(0, np.int64))

    def _draw(self) -> Solution | None:
        problem = self.run.problem
        for _ in range(_DRAWS):
            fractional = self.fractional_plans[self._random.integers(len(self.fractional_plans))]
            solution = fractional.rounded(problem, self._random.random(len(problem.options.pickups)))
            if solution.key() not in self._drawn:
                self._drawn.add(solution.key())
                return solution
        return None
