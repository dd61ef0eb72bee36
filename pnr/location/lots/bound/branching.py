"""Splitting a node on one decision: a pickup, a drop-off, or the count of new pickups.

A pickup that the solution half opens is split into open and shut. Any other gets a child for each option that the
solution uses, and one for the rest: a split in two would leave one half with a mix of sizes that is as good as before.

The bound is loose where the solution is fractional, and where a full lot's x has a wide range. From these, each child
has an estimate of how far its bound will fall. Pseudocosts correct the estimates by what such children have done.
"""

from typing import NamedTuple

import numpy as np

from pnr.location.lots.bound.master import LpSolution
from pnr.location.lots.bound.nodes import Branch, Node
from pnr.location.lots.bound.ranges import NOT_IN_BASE, Ranges
from pnr.location.lots.bound.relaxation import Relaxation
from pnr.location.lots.problem import LotProblem
from pnr.support.arrays import Flags, Floats, Ints

# The estimated fall, as a part of: the contribution that a child moves, and the rent of a lot that it narrows.
_OF_CONTRIBUTION_MOVED = 0.2
_OF_RENT = 0.03
_OF_CONTRIBUTION_SERVED = 0.02
# Any decision is estimated to lower the bound by this part of the gap.
_LEAST_FALL = 1e-3
# A fall far below the cutoff is worth little more than a fall to it, so falls count up to so many times the gap.
_LARGEST_FALL = 2.0
# A solution uses an option whose y is above this.
_USED = 0.02
_NEWTON_STEPS = 12
_TINY = 1e-300


class Children(NamedTuple):
    """For each possible child: its `decision`, its `bound` from the duals, and the `estimated` further fall."""

    decision: Ints
    bound: Floats
    estimated: Floats


class Observation(NamedTuple):
    """How far a child's bound was `estimated` to fall after a `decision`, and how far it was `observed` to."""

    decision: int
    estimated: float
    observed: float


class Pseudocosts:
    """By decision, the falls of the bound `observed` and `estimated`. Pickups come first, and the count last."""

    def __init__(self, problem: LotProblem) -> None:
        decisions = len(problem.options.pickups) + len(problem.options.dropoffs) + 1
        self.observed = np.zeros(decisions)
        self.estimated = np.zeros(decisions)
        self.children = 0

    def record(self, observation: Observation) -> None:
        self.observed[observation.decision] += observation.observed
        self.estimated[observation.decision] += observation.estimated
        self.children += 1

    def corrections(self) -> Floats:
        """Return observed over estimated. Each decision starts with one average child, rightly estimated."""
        prior = self.estimated.sum() / max(self.children, 1) + _TINY
        return (self.observed + prior) / (self.estimated + prior)


class _Options:
    """A node's solution by pickup. `is_single` marks the active options that would get a child of their own."""

    def __init__(self, problem: LotProblem, node: Node, solution: LpSolution, cutoff: float) -> None:
        self.pickup = problem.options.pickup[node.active]
        self.size = len(node.fixed_open)
        self.is_left = node.option_bound > cutoff
        self.opened = np.bincount(self.pickup, solution.y, self.size)
        self.contribution = np.bincount(self.pickup, solution.y * solution.contribution, self.size)
        self.is_undecided = np.bincount(self.pickup, self.is_left, self.size) > node.fixed_open
        self.is_half_open = self.is_undecided & ~node.fixed_open & (self.opened < 1 - _USED)
        is_used = solution.y > _USED
        # Without a solution from HiGHS, any option will do.
        lacks_one = np.bincount(self.pickup, is_used & self.is_left, self.size) == 0
        self.is_single = (is_used | lacks_one[self.pickup]) & self.is_left
        self.is_single &= (self.is_undecided & ~self.is_half_open)[self.pickup]

    def highest(self, values: Floats, among: Flags) -> Floats:
        """Return, by pickup, the highest of the `values` of some active options."""
        highest = np.full(self.size, -np.inf)
        np.maximum.at(highest, self.pickup[among], values[among])
        return highest


def _range_falls(relaxation: Relaxation, node: Node, ranges: Ranges, options: _Options) -> Floats:
    """Estimate, by active option, the fall that would come from a higher lower bound at its lot."""
    active = node.active
    rent = relaxation.weight @ (node.mu * relaxation.capacity[:, active])
    size = relaxation.capacity[:, active].max(axis=0) * np.sqrt(relaxation.x[active])
    least = -options.highest(-size, np.ones(len(active), bool))[options.pickup]
    return _OF_RENT * rent * np.where(ranges.lot == NOT_IN_BASE, 1.0, 1 - least / np.maximum(size, _TINY))


def _pickup_children(node: Node, solution: LpSolution, options: _Options, range_falls: Floats) -> list[Children]:
    y = solution.y
    pickup = options.pickup
    singles = np.flatnonzero(options.is_single)
    # Where each single option would take the solution's weight from: its pickup's other options.
    others = (pickup[singles, None] == pickup[singles]) * y[singles]
    moved = (others * np.abs(solution.contribution[singles, None] - solution.contribution[singles])).sum(axis=1)
    estimated = _OF_CONTRIBUTION_MOVED * moved + range_falls[singles]

    rest = np.maximum(options.highest(node.option_bound, options.is_left & ~options.is_single), solution.shut)
    with_rest = np.flatnonzero(options.is_undecided & ~options.is_half_open & (rest > -np.inf))
    of_rest = np.bincount(pickup[singles], y[singles] * estimated, options.size).astype(float)

    half = np.flatnonzero(options.is_half_open)
    opened = options.opened[half]
    when_open = options.contribution[half] / np.maximum(opened, _USED)
    if_open = _OF_CONTRIBUTION_MOVED * when_open * (1 - opened) / 2
    if_shut = _OF_CONTRIBUTION_MOVED * when_open * opened / 2
    return [
        Children(pickup[singles], node.option_bound[singles], estimated),
        Children(with_rest, rest[with_rest], of_rest[with_rest]),
        Children(half, options.highest(node.option_bound, options.is_left)[half], if_open),
        Children(half, solution.shut[half], if_shut),
    ]


def _dropoff_children(relaxation: Relaxation, node: Node, solution: LpSolution) -> list[Children]:
    options = relaxation.problem.options
    undecided = np.flatnonzero(node.undecided_dropoffs)
    used = np.flatnonzero(solution.y)
    reliance = relaxation.reliance[options.service[node.active[used]]][:, undecided]
    served = _OF_CONTRIBUTION_SERVED * (solution.contribution * solution.y)[used] @ reliance
    decision = len(options.pickups) + undecided
    return [
        Children(decision, solution.with_dropoff[undecided], served * (1 - solution.dropoffs[undecided])),
        Children(decision, solution.without_dropoff[undecided], served),
    ]


def _count_children(problem: LotProblem, node: Node, solution: LpSolution) -> list[Children]:
    new = solution.y * problem.is_new[node.active]
    count = new.sum()
    fraction = count % 1
    if not (node.fewest < count < node.most and _USED < fraction < 1 - _USED):
        return []
    decision = np.full(2, len(problem.options.pickups) + len(problem.options.dropoffs))
    moved = np.array([fraction, 1 - fraction]) * (solution.contribution @ new) / count
    return [Children(decision, np.full(2, node.bound), _OF_CONTRIBUTION_MOVED * moved / 2)]


def _best_decision(decision: Ints, falls: Floats) -> int:
    """Return the decision that, if it were repeated, would grow the smallest tree for a given fall.

    That tree's size is exp(rate · fall), where Σ exp(-rate · falls) = 1 over the decision's children.
    """
    decisions, of_child = np.unique(decision, return_inverse=True)
    rate = np.zeros(len(decisions))
    for _ in range(_NEWTON_STEPS):
        terms = np.exp(-rate[of_child] * falls)
        total = np.bincount(of_child, terms)
        rate += np.log(total) * total / np.bincount(of_child, terms * falls)
    return int(decisions[rate.argmin()])


def _split_pickup(node: Node, pickup: int, options: _Options) -> list[Node]:
    """Return the children of a pickup, in the order of `_pickup_children`."""
    is_elsewhere = options.pickup != pickup
    if options.is_half_open[pickup]:
        opened = node.copy()
        opened.fixed_open[pickup] = True
        shut = node.copy()
        shut.keep(is_elsewhere)
        return [opened, shut]
    children = []
    for single in np.flatnonzero(options.is_single & ~is_elsewhere):
        child = node.copy()
        child.fixed_open[pickup] = True
        child.keep(is_elsewhere | (np.arange(len(is_elsewhere)) == single))
        children.append(child)
    if not node.fixed_open[pickup] or (options.is_left & ~options.is_single & ~is_elsewhere).any():
        rest = node.copy()
        rest.keep(is_elsewhere | ~options.is_single)
        children.append(rest)
    return children


def _split(problem: LotProblem, node: Node, decision: int, options: _Options, solution: LpSolution) -> list[Node]:
    if decision < options.size:
        return _split_pickup(node, decision, options)
    first = node.copy()
    second = node.copy()
    dropoff = decision - options.size
    if dropoff < len(node.open_dropoffs):
        first.open_dropoffs[dropoff] = True
        second.possible_dropoffs[dropoff] = False
    else:
        first.most = int((solution.y * problem.is_new[node.active]).sum())
        second.fewest = first.most + 1
    return [first, second]


def branch(
    relaxation: Relaxation, node: Node, ranges: Ranges, solution: LpSolution, cutoff: float, pseudocosts: Pseudocosts
) -> list[Node]:
    """Return nodes that share between them this one's plans that may be above the `cutoff`."""
    problem = relaxation.problem
    options = _Options(problem, node, solution, cutoff)
    # Reduced costs may have fixed more pickups open since the solution was found.
    solution = solution._replace(shut=np.where(node.fixed_open, -np.inf, solution.shut))
    listed = [
        *_pickup_children(node, solution, options, _range_falls(relaxation, node, ranges, options)),
        *_dropoff_children(relaxation, node, solution),
        *_count_children(problem, node, solution),
    ]
    possible = Children._make(map(np.concatenate, zip(*listed, strict=True)))
    if not len(possible.decision):
        return [node]
    gap = node.bound - cutoff
    bounds = np.minimum(possible.bound, node.bound)
    falls = (node.bound - bounds + possible.estimated * pseudocosts.corrections()[possible.decision]) / gap
    decision = _best_decision(possible.decision, np.minimum(falls, _LARGEST_FALL) + _LEAST_FALL)
    children = _split(problem, node, decision, options, solution)
    for child, place in zip(children, np.flatnonzero(possible.decision == decision), strict=True):
        child.bound = float(bounds[place])
        child.branch = Branch(decision, child.bound, float(possible.estimated[place]))
    return children
