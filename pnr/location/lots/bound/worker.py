"""One worker's share of the tree: bound a node, drop what cannot be above the cutoff, and split the rest."""

from typing import NamedTuple

import numpy as np

from pnr.demand.market import TOLERANCE
from pnr.demand.options import Solution
from pnr.location.lots.bound.branching import Observation, Pseudocosts, branch
from pnr.location.lots.bound.master import LpSolution, Master
from pnr.location.lots.bound.nodes import Node
from pnr.location.lots.bound.ranges import Ranges, find_ranges
from pnr.location.lots.bound.relaxation import Relaxation
from pnr.location.lots.bound.rounding import FractionalPlan
from pnr.location.lots.bound.separator import Separator
from pnr.location.lots.run import LotRun
from pnr.location.lots.scoring import QUICK_TOLERANCE, SolutionScorer
from pnr.support.arrays import Floats


class Rounds(NamedTuple):
    """The `most` rounds of cuts. They also stop once more of them could close only this part of the node's gap."""

    most: int
    closeness: float
    is_root: bool = False


# The root is first cut at the best plan alone, until the multipliers show which options fill.
_AT_THE_ROOT = (Rounds(0, 0.0, is_root=True), Rounds(0, 0.0, is_root=True), Rounds(30, 0.08, is_root=True))
_ELSEWHERE = Rounds(10, 0.15)
# The passes that only improve the multipliers before a node's first cut.
_ROOT_WARM_UPS = 4
_NEW_NODE_WARM_UPS = 2
# Each round's cuts touch up to this far from the best point toward the programme's solution, and less after a failure.
_STEP = 0.2
_SHORTEST_STEP = 0.08
_LONGER_STEP = 1.5
# A node that is left with less than this part of its options is bounded again before it is split.
_MUCH_SMALLER = 0.6
_WHOLE_TOLERANCE = 1e-6
# The cutoff lies this much of the way to the wanted gap, so that rounding cannot leave the final gap above that.
_INSIDE_THE_GAP = 1 - 1e-9
# A quick score that is within this part of its benefits of the best plan's may be the better one when settled in full.
_NEAR_THE_BEST = 10 * QUICK_TOLERANCE
_WORK_PER_NODE = 1.5e6


def cutoff_of(value: float, run: LotRun) -> float:
    """Return the bound that proves a plan's `value` just inside the gap that a run wants."""
    gap = run.wanted_gap * _INSIDE_THE_GAP
    gain = value - run.baseline
    return run.baseline + (gain / (1 - gap) if gain > 0 else gain * (1 - gap))


class Worker:
    """Takes its `nodes` best first, and sets aside the plans that are not above the `trial_cutoff` or the best plan.

    None of those is above `pruned_bound`. `observations` are what its last turn adds to the pseudocosts, and
    `fractional_plans` are that turn's solutions. Workers change nothing that they share, so threads change no result.
    """

    def __init__(self, run: LotRun, relaxation: Relaxation, pseudocosts: Pseudocosts) -> None:
        self.run = run
        self.problem = run.problem
        self.relaxation = relaxation
        self.best = run.best
        self.nodes: list[Node] = []
        self.trial_cutoff = -np.inf
        self.pruned_bound = -np.inf
        self.observations: list[Observation] = []
        self.fractional_plans: list[FractionalPlan] = []
        self._pseudocosts = pseudocosts
        self._separator = Separator(relaxation)
        self._master = Master(relaxation)
        self._scorer = SolutionScorer(run.problem)
        self._scored: set[bytes] = set()
        self._work = 0.0

    @property
    def work(self) -> float:
        return self._work + self._separator.work + self._master.work + self._scorer.work

    @property
    def cutoff(self) -> float:
        """A plan at or below this is not worth finding."""
        return max(self.trial_cutoff, cutoff_of(self.best.value, self.run))

    def explore(self, allowed: float) -> None:
        """Work on the nodes until they or the `allowed` work run out."""
        self.best = self.run.best
        ends = self.work + allowed
        while self.nodes and self.work < ends and not self.run.is_stopped():
            self.nodes.sort(key=lambda node: node.bound)
            self.nodes += self._children(self.nodes.pop())

    def bound_root(self, root: Node) -> bool:
        """Bound the root. Return whether it may hold a plan worth finding."""
        return all(self._is_open(root) and self._bound(root, self._ranges(root), rounds) for rounds in _AT_THE_ROOT)

    def _children(self, node: Node) -> list[Node]:
        if not self._is_open(node):
            return []
        ranges = self._ranges(node)
        solution = self._bound(node, ranges, _ELSEWHERE)
        if node.branch is not None:
            # The rounds stop at the cutoff, so neither fall counts beyond it.
            decision, before, estimated = node.branch
            gap = max(before - self.cutoff, 0.0)
            self.observations.append(Observation(decision, min(estimated, gap), min(before - node.bound, gap)))
            node.branch = None
        if solution is None:
            return []
        if (node.option_bound > self.cutoff).sum() < _MUCH_SMALLER * len(node.active):
            return [node]
        return branch(self.relaxation, node, solution, self.cutoff, self._pseudocosts)

    def _prunes(self, bounds: Floats | float) -> bool:
        """Say whether plans with these bounds may all be set aside and, if so, remember the highest."""
        highest = np.max(bounds, initial=-np.inf)
        if highest <= self.cutoff:
            self.pruned_bound = max(self.pruned_bound, highest)
        return bool(highest <= self.cutoff)

    def _is_open(self, node: Node) -> bool:
        """Drop the options that are pruned or infeasible. Say whether more than one plan is left."""
        self._work += _WORK_PER_NODE
        if self._prunes(node.bound):
            return False
        is_pruned = node.option_bound <= self.cutoff
        self._prunes(node.option_bound[is_pruned])
        node.keep(~is_pruned)
        if not node.tighten(self.problem):
            return False
        plan = node.only_plan(self.problem)
        if plan is not None:
            self._consider(plan)
        return plan is None

    def _ranges(self, node: Node) -> Ranges:
        ranges = find_ranges(self.relaxation, node)
        self._work += ranges.work
        return ranges

    def _bound(self, node: Node, ranges: Ranges, rounds: Rounds) -> LpSolution | None:
        """Lower a node's bounds and make the decisions that they allow. Return None if the node is pruned."""
        solution = self._cut(node, ranges, rounds)
        if solution is None:
            return None
        self.fractional_plans.append(FractionalPlan(node.active, solution.y, node.open_dropoffs.copy()))
        if np.abs(solution.y - solution.y.round()).max(initial=0.0) < _WHOLE_TOLERANCE:
            self._consider(self.fractional_plans[-1].rounded(self.problem, 0.5))
        if self._prunes(node.bound):
            return None
        # Each scenario's latest cut is kept too, so that it has one.
        is_kept = solution.binding.copy()
        is_kept[-1 - np.unique(node.cuts.scenario[::-1], return_index=True)[1]] = True
        node.cuts = node.cuts.only(is_kept)
        self._fix(node, solution)
        return solution

    def _cut(self, node: Node, ranges: Ranges, rounds: Rounds) -> LpSolution | None:
        """Solve the programme, cut its solution off, and repeat while that pays."""
        master = self._master
        separator = self._separator
        separator.load(node, ranges)
        if rounds.is_root:
            node.cuts = node.cuts.plus(separator.cuts(node.y, _ROOT_WARM_UPS))
        master.load(node)
        reached = -np.inf
        step = _STEP
        for done in range(rounds.most + 1):
            solution = master.solve()
            node.bound = min(node.bound, solution.bound)
            node.option_bound = np.minimum(node.option_bound, solution.with_option)
            if self._prunes(node.bound):
                return None
            is_close = node.bound - reached < rounds.closeness * (node.bound - self.cutoff)
            if is_close or done == rounds.most or self.run.is_stopped():
                break
            # The parent's point may break this node's bounds, so the first round proves nothing about what it reaches.
            is_inherited = done == 0 and not rounds.is_root
            if is_inherited:
                node.y = self._inside(node, solution.y)
            # Cuts between the programme's corner and the best point so far settle far sooner than cuts at the corner.
            point = node.y + step * (solution.y - node.y)
            master.add_cuts(separator.cuts(point, _NEW_NODE_WARM_UPS * is_inherited))
            if is_inherited:
                node.y = point
                continue
            value = self._value(node, point, solution.dropoffs)
            reached = self._value(node, node.y, solution.dropoffs)
            step = min(step * _LONGER_STEP, _STEP) if value > reached else max(step / _LONGER_STEP, _SHORTEST_STEP)
            if value > reached:
                node.y = point
                reached = value
        return solution

    def _inside(self, node: Node, corner: Floats) -> Floats:
        """Return the parent's point, with what it lacks at the pickups fixed open taken from the programme's corner."""
        pickup = self.problem.options.pickup[node.active]
        missing = (1 - np.bincount(pickup, node.y, len(node.fixed_open))) * node.fixed_open
        return node.y + missing[pickup] * corner

    def _value(self, node: Node, y: Floats, dropoffs: Floats) -> float:
        """Return the objective that the node's cuts allow at a point."""
        objective = self.problem.objective
        benefits = node.cuts.benefits(y)
        if objective.is_worst_case:
            return float(benefits.min())
        return float(
            benefits.sum()
            + objective.constant
            - objective.option_charge[node.active] @ y
            - objective.dropoff_charge @ dropoffs
        )

    def _fix(self, node: Node, solution: LpSolution) -> None:
        """Make the decisions whose opposite is pruned."""
        cutoff = self.cutoff
        undecided = node.undecided_dropoffs
        must_open = ~node.fixed_open & (solution.shut <= cutoff)
        needed = undecided & (solution.without_dropoff <= cutoff)
        useless = undecided & (solution.with_dropoff <= cutoff)
        self._prunes(node.option_bound[node.option_bound <= cutoff])
        self._prunes(solution.shut[must_open])
        self._prunes(solution.without_dropoff[needed])
        self._prunes(solution.with_dropoff[useless])
        node.fixed_open |= must_open
        node.open_dropoffs |= needed
        node.possible_dropoffs &= ~useless

    def _consider(self, solution: Solution) -> None:
        """Score a plan, in full if it may be the best, and keep it if it is."""
        if solution.key() in self._scored or not self.problem.allows(solution):
            return
        self._scored.add(solution.key())
        plan = self._scorer.score(solution, self.best)
        if plan.value > self.best.value - _NEAR_THE_BEST * np.abs(plan.parts).sum():
            plan = self._scorer.score(solution, plan, TOLERANCE)
        if plan.value > self.best.value:
            self.best = plan
