"""The `auto` method where lots fill: a first plan, then branch and cut, with the search going on beside it.

Near the best plan's value, hardly any option can be ruled out, and nodes are slow. So the tree is grown several
times, each time to prove only that no plan is above a trial cutoff. That steps down until it reaches the wanted gap.
"""

from collections.abc import Callable

import numpy as np

from pnr.location.lots.bound.branching import Pseudocosts
from pnr.location.lots.bound.nodes import Node
from pnr.location.lots.bound.relaxation import Relaxation
from pnr.location.lots.bound.rounding import GuidedSearch
from pnr.location.lots.bound.worker import Worker, cutoff_of
from pnr.location.lots.local_search import LocalSearch
from pnr.location.lots.run import LotRun
from pnr.location.lots.search import first_searches
from pnr.location.programme import own_scheduler
from pnr.location.turns import WORKERS, deal, turn_length
from pnr.support.jit import in_threads

# The work of an effort of 1.
_WORK = 2e10
_NODES_PER_WORKER = 16
# The search's part of the work while it finds plans. Halved after `_PATIENCE` turns without improvement.
_SEARCHING = 0.3
_PATIENCE = 8
# The first cutoff lies this part of the gap below the bound. Later steps aim at trees that grow by `_GROWTH`.
_FIRST_STEP = 0.2
_GROWTH = 4.0
# No further tree is started with less work left than this many times the last.
_LEAST_GROWTH = 1.3
# A step may be stretched so far to reach the wanted gap, and is lengthened after a tree that hardly grew.
_STRETCH = 1.2
_LONGER = 1.3
_FLAT_GROWTH = 2.0
_LITTLE_WORK = 1e8
_CLOCK_TICK = 1e-3


class _Tree:
    """The open nodes, best bound first, the workers that take them in turns, and a local search."""

    def __init__(self, run: LotRun, search: LocalSearch) -> None:
        relaxation = Relaxation(run.problem)
        self.run = run
        self._began = run.seconds
        self.root = Node.root(relaxation, run.best.solution)
        self._search = GuidedSearch(run, search)
        self._pseudocosts = Pseudocosts(run.problem)
        self._workers = [Worker(run, relaxation, self._pseudocosts) for _ in range(WORKERS)]
        self._nodes: list[Node] = []
        self._pruned_at_root = -np.inf
        self._turns_without_gain = 0
        run.bound(self.root.bound)

    @property
    def proving_work(self) -> float:
        return sum(worker.work for worker in self._workers)

    @property
    def work(self) -> float:
        return self.proving_work + self._search.work

    @property
    def work_left(self) -> float:
        """What the effort still allows or, if there is only a time limit, what that is likely to."""
        run = self.run
        by_time = self.work * (run.time_limit - run.seconds) / max(run.seconds - self._began, _CLOCK_TICK)
        return _WORK * run.effort - self.work if run.effort < np.inf else by_time

    def is_over(self) -> bool:
        return self.run.over() or self.work >= _WORK * self.run.effort

    def bound_root(self) -> bool:
        """Bound the root, and search from its solution. Return whether any plan is left to look at."""
        worker = self._workers[0]
        self._nodes = [self.root] if worker.bound_root(self.root) else []
        self._pruned_at_root = worker.pruned_bound
        self._pool()
        if self._nodes and not self.run.over():
            self._search.explore(worker.work)
            self._pool()
        return bool(self._nodes)

    def grow(self, trial_cutoff: float) -> bool:
        """Prove that no plan is above both the `trial_cutoff` and the wanted gap. Return whether that was done."""
        self._nodes = [self.root.copy()]
        for worker in self._workers:
            worker.trial_cutoff = trial_cutoff
            worker.pruned_bound = self._pruned_at_root
        while self._nodes and not self.is_over():
            self._turn()
        return not self._nodes

    def _turn(self) -> None:
        """Let the workers take the most promising nodes for a while."""
        is_searching = bool(self._search.work < _SEARCHING * self.work / (1 + self._turns_without_gain / _PATIENCE))
        hands, self._nodes = deal(self._nodes, WORKERS - is_searching, _NODES_PER_WORKER)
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
        for plan in [self._search.search.best, *(worker.best for worker in self._workers)]:
            if self.run.offer(plan):
                self._turns_without_gain = 0
        self._search.fractional_plans = [
            fractional for worker in self._workers for fractional in worker.fractional_plans
        ] or self._search.fractional_plans
        for worker in self._workers:
            self._nodes += worker.nodes
            for observation in worker.observations:
                self._pseudocosts.record(observation)
            worker.nodes = []
            worker.observations = []
            worker.fractional_plans = []
        self._nodes.sort(key=lambda node: -node.bound)
        self.run.bound(
            max([node.bound for node in self._nodes[:1]] + [worker.pruned_bound for worker in self._workers])
        )


def _deepen(tree: _Tree) -> None:
    """Grow the tree for ever lower cutoffs. Its work is about a power of the gap between cutoff and best plan."""
    run = tree.run
    cutoff = tree.root.bound
    step = _FIRST_STEP * (cutoff - run.objective)
    last_work = 0.0
    while cutoff > -np.inf:
        is_last = cutoff - _STRETCH * step <= cutoff_of(run.objective, run)
        cutoff = -np.inf if is_last else cutoff - step
        began = tree.proving_work
        if not tree.grow(cutoff) or tree.is_over():
            return
        work = tree.proving_work - began
        # A tree that is cut short proves little. So the last one that there is time for takes all that is left.
        affordable = tree.work_left / max(work, 1.0)
        if affordable < _LEAST_GROWTH and run.effort < np.inf:
            return
        growth = work / max(last_work, _LITTLE_WORK)
        gap = cutoff - run.objective
        if growth < _FLAT_GROWTH or gap <= 0:
            step *= _LONGER
        else:
            wanted = max(affordable, _LEAST_GROWTH) if affordable < _GROWTH * (1 + _GROWTH / 2) else _GROWTH
            step = gap * (1 - (gap / (gap + step)) ** (np.log(wanted) / np.log(growth)))
        last_work = work


def auto(run: LotRun) -> None:
    """Work until the plan is proved, the effort is spent or the run is over."""
    (search,) = first_searches(run, 1)
    if not run.problem.objective.weight.any():
        run.bound(run.objective)
        return
    with own_scheduler():
        tree = _Tree(run, search)
        if tree.bound_root() and not tree.is_over():
            _deepen(tree)
