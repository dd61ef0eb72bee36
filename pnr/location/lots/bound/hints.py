"""Plans drawn from the solutions of nodes, for the search to go on from."""

from typing import NamedTuple

import numpy as np

from pnr.demand.options import SHUT, Solution
from pnr.location.lots.chain import Chain
from pnr.location.lots.run import LotRun
from pnr.location.lots.task import Task
from pnr.support.arrays import Flags, Floats, Ints

# A step of the search is taken where so many draws give no new plan.
_DRAWS = 6
# One in so many steps is the search's own, and the others start from a drawn plan.
_STEPS_A_CYCLE = 3


class Hint(NamedTuple):
    """A solution's `y` by `live` option, and the drop-offs that its node has open."""

    live: Ints
    y: Floats
    dropoffs: Flags

    def rounded(self, task: Task, thresholds: Floats | float) -> Solution:
        """Give each pickup the option at which the sum of its y passes its threshold. That may be over the budgets."""
        pickup = task.options.pickup[self.live]
        total = np.append(0.0, np.cumsum(self.y))
        up_to = total[1:] - total[np.searchsorted(pickup, pickup)]
        option = np.full(len(task.options.pickups), SHUT)
        passed = np.flatnonzero(up_to > np.broadcast_to(thresholds, option.shape)[pickup])
        pickups, first = np.unique(pickup[passed], return_index=True)
        option[pickups] = self.live[passed[first]]
        option = np.where(option == SHUT, task.least.option, option)
        return task.solution(option, self.dropoffs & task.market.may_serve.any(axis=0))


class GuidedSearch:
    """A chain of the search, most of whose steps start from a plan drawn from the `hints`."""

    def __init__(self, run: LotRun, chain: Chain) -> None:
        self.run = run
        self.chain = chain
        self.hints: list[Hint] = []
        self._began = chain.scorer.work
        self._random = np.random.default_rng(run.seed)
        self._drawn: set[bytes] = set()
        self._steps = 0

    @property
    def work(self) -> float:
        return self.chain.scorer.work - self._began

    def explore(self, allowed: float) -> None:
        """Search for about so much work."""
        ends = self.work + allowed
        self.chain.adopt(self.run.best)
        while self.work < ends and not self.run.is_stopped():
            self._steps += 1
            solution = self._draw() if self.hints and self._steps % _STEPS_A_CYCLE else None
            if solution is None:
                self.chain.step()
            else:
                self.chain.finish(solution, held=np.zeros(0, np.int64))

    def _draw(self) -> Solution | None:
        task = self.run.task
        for _ in range(_DRAWS):
            hint = self.hints[self._random.integers(len(self.hints))]
            solution = hint.rounded(task, self._random.random(len(task.options.pickups)))
            if solution.key() not in self._drawn:
                self._drawn.add(solution.key())
                return solution
        return None
