"""The `auto` method where lots fill: a first plan, then branch and cut, with the search going on beside it.

Near the best plan's value, hardly any option can be ruled out, and nodes are slow. So the tree is grown several
times, each time to prove only that no plan is above an aim. The aim steps down until it reaches the wanted gap.
"""

from collections.abc import Callable

import numpy as np

from pnr.location.lots.bound.branching import Pseudocosts
from pnr.location.lots.bound.hints import GuidedSearch
from pnr.location.lots.bound.nodes import Node
from pnr.location.lots.bound.relaxation import Relaxation
from pnr.location.lots.bound.worker import Worker, cutoff_of
from pnr.location.lots.chain import Chain
from pnr.location.lots.run import LotRun
from pnr.location.lots.search import first_chains
from pnr.location.programme import own_scheduler
from pnr.location.turns import WORKERS, deal, turn_length
from pnr.support.jit import in_threads

# The work of an effort of 1.
_WORK = 2e10
_NODES_A_WORKER = 16
# The search's part of the work while it finds plans. That has halved after so many turns with no better plan.
_SEARCHING = 0.3
_PATIENCE = 8
# The first aim lies this part of the gap below the bound. Later steps are chosen so that each tree is so much larger.
_FIRST_STEP = 0.15
_GROWTH = 3.0
_RANGE_OF_GROWTH = (2.4, 27.0)
# A step may be stretched so far to reach the wanted gap, and is lengthened after a tree with little work.
_STRETCH = 1.2
_LONGER = 1.5
_LITTLE_WORK = 1e8


class _Tree:
    """The open nodes, best bound first, the workers that take them in turns, and a chain of the search."""

    def __init__(self, run: LotRun, chain: Chain) -> None:
        relaxation = Relaxation(run.task)
        self.run = run
        self.root = Node.root(relaxation, run.best.solution)
        self._search = GuidedSearch(run, chain)
        self._pseudocosts = Pseudocosts(run.task)
        self._workers = [Worker(run, relaxation, self._pseudocosts) for _ in range(WORKERS)]
        self._nodes: list[Node] = []
        self._discarded_at_root = -np.inf
        self._turns_without_gain = 0
        run.bound(self.root.bound)

    @property
    def proving_work(self) -> float:
        return sum(worker.work for worker in self._workers)

    @property
    def work(self) -> float:
        return self.proving_work + self._search.work

    def is_over(self) -> bool:
        return self.run.over() or self.work >= _WORK * self.run.effort

    def bound_root(self) -> bool:
        """Bound the root, and search from its solution. Return whether any plan is left to look at."""
        worker = self._workers[0]
        self._nodes = [self.root] if worker.bound_root(self.root) else []
        self._discarded_at_root = worker.discarded
        self._pool()
        if self._nodes and not self.run.over():
            self._search.explore(worker.work)
            self._pool()
        return bool(self._nodes)

    def grow(self, aim: float) -> bool:
        """Prove that no plan is above both the `aim` and the wanted gap. Return whether that was done."""
        self._nodes = [self.root.copy()]
        for worker in self._workers:
            worker.aim = aim
            worker.discarded = self._discarded_at_root
        while self._nodes and not self.is_over():
            self._turn()
        return not self._nodes

    def _turn(self) -> None:
        """Let the workers take the most promising nodes for a while."""
        is_searching = bool(self._search.work < _SEARCHING * self.work / (1 + self._turns_without_gain / _PATIENCE))
        hands, self._nodes = deal(self._nodes, WORKERS - is_searching, _NODES_A_WORKER)
        jobs: list[Callable[[float], None]] = [self._search.explore] * is_searching
        for worker, hand in zip(self._workers, hands, strict=False):
            worker.nodes = hand
            jobs.append(worker.explore)
        allowed = turn_length(self.work)
        in_threads(lambda job: job(allowed), jobs, min(self.run.threads, len(jobs)))
        self._turns_without_gain += is_searching
        self._pool()

    def _pool(self) -> None:
        """Gather the workers' plans, nodes and observations, and record the bound."""
        for plan in [self._search.chain.best, *(worker.best for worker in self._workers)]:
            if self.run.offer(plan):
                self._turns_without_gain = 0
        self._search.hints = [hint for worker in self._workers for hint in worker.hints] or self._search.hints
        for worker in self._workers:
            self._nodes += worker.nodes
            for observation in worker.observations:
                self._pseudocosts.record(observation)
            worker.nodes = []
            worker.observations = []
            worker.hints = []
        self._nodes.sort(key=lambda node: -node.bound)
        self.run.bound(max([node.bound for node in self._nodes[:1]] + [worker.discarded for worker in self._workers]))


def _deepen(tree: _Tree) -> None:
    """Grow the tree for ever lower aims. Its work grows about exponentially as the aim falls."""
    run = tree.run
    aim = tree.root.bound
    step = _FIRST_STEP * (aim - run.objective)
    last_work = 0.0
    while aim > -np.inf:
        is_last = aim - _STRETCH * step <= cutoff_of(run.objective, run)
        aim = -np.inf if is_last else aim - step
        began = tree.proving_work
        if not tree.grow(aim) or tree.is_over():
            return
        work = tree.proving_work - began
        if work < _LITTLE_WORK:
            step *= _LONGER
        else:
            growth = work / max(last_work, _LITTLE_WORK)
            step *= np.log(_GROWTH) / np.log(np.clip(growth, *_RANGE_OF_GROWTH))
        last_work = work


def auto(run: LotRun) -> None:
    """Work until the plan is proved, the effort is spent or the run is over."""
    (chain,) = first_chains(run, 1)
    if not run.task.goal.weight.any():
        run.bound(run.objective)
        return
    with own_scheduler():
        tree = _Tree(run, chain)
        if tree.bound_root() and not tree.is_over():
            _deepen(tree)
