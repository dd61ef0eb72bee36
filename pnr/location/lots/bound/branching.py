"""Splitting a node on one decision: a pickup, a drop-off, or the count of new pickups.

A pickup that the solution half opens is split into open and shut. At any other, the options are grouped by their x:
those near the solution's, the smaller, the larger, and those with no spaces or another line. So ranges narrow quickly.

The bound is loose where the solution is fractional, and where a busy lot's x has a wide range. From these, each child
has an estimate of how far its bound will fall. Pseudocosts correct the estimates by what such children have done.
"""

from typing import NamedTuple

import numpy as np

from pnr.demand.options import SHUT
from pnr.location.lots.bound.master import LpSolution
from pnr.location.lots.bound.nodes import Branch, Node
from pnr.location.lots.bound.relaxation import Relaxation
from pnr.location.lots.problem import LotProblem
from pnr.support.arrays import TINY, Flags, Floats, Ints

# The estimated fall, as a part of: the contribution that a child moves between options or counts, the contribution
# that relies on a drop-off, and the value of a lot's riders times how far its range narrows.
_OF_OPTIONS_MOVED = 0.02
_OF_COUNT_MOVED = 0.1
_OF_CONTRIBUTION_SERVED = 0.02
_OF_RIDERS_NARROWED = 0.06
# The width of a range is the logarithm of its ends' ratio, up to the largest, with this part of the solution's x added.
_OF_USUAL_X = 0.2
_LARGEST_WIDTH = 4.0
# Options are near the solution's within this part of their pickup's spread in ln x.
_NEARNESS = 0.15
# Any decision is estimated to lower the bound by this part of the gap.
_LEAST_FALL = 1e-3
# A fall far below the cutoff is worth little more than a fall to it, so falls count up to so many times the gap.
_LARGEST_FALL = 2.0
# A solution uses an option whose y is above this.
_USED = 0.02
_NEWTON_STEPS = 12
# In a mean at the solution, every choice has at least this weight.
_LITTLE = 1e-6
_CHILDREN = 4
_SMALLER, _NEAR, _LARGER, _OTHER = range(_CHILDREN)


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
        prior = self.estimated.sum() / max(self.children, 1) + TINY
        return (self.observed + prior) / (self.estimated + prior)


class _Choices(NamedTuple):
    """What is left to choose at the pickups: the active options above the cutoff, and `SHUT` where that is allowed.

    `place` is the position among the active options. x is the mean over the scenarios, times its service's attraction.
    """

    place: Ints
    pickup: Ints
    service: Ints
    y: Floats
    bound: Floats
    contribution: Floats
    lower: Floats
    likely: Floats
    upper: Floats


def _choices(relaxation: Relaxation, node: Node, solution: LpSolution, cutoff: float) -> _Choices:
    options = relaxation.problem.options
    pickup = options.pickup[node.active]
    service = options.service[node.active]
    x = relaxation.weight @ np.array([node.lower, node.likely, node.upper]) * relaxation.attraction[service]
    kept = np.flatnonzero(node.option_bound > cutoff)
    listed = (np.arange(len(pickup)), pickup, service, solution.y, node.option_bound, solution.contribution, *x)
    may_shut = np.setdiff1d(pickup[kept], np.flatnonzero(node.fixed_open))
    unused = 1 - np.bincount(pickup, solution.y, len(node.fixed_open))[may_shut]
    nothing = np.zeros(len(may_shut))
    none = np.full(len(may_shut), SHUT)
    shut = (none, may_shut, none, unused, solution.shut[may_shut], nothing, nothing, nothing, nothing)
    columns = [np.append(column[kept], more) for column, more in zip(listed, shut, strict=True)]
    is_undecided = np.bincount(columns[1])[columns[1]] > 1
    return _Choices._make(column[is_undecided] for column in columns)


def _highest(group: Ints, values: Floats) -> Floats:
    """Return, for each member of a group, the highest of its group's values."""
    highest = np.full(group.max() + 1, -np.inf)
    np.maximum.at(highest, group, values)
    return highest[group]


def _spread(group: Ints, values: Floats) -> Floats:
    return _highest(group, values) + _highest(group, -values)


def _total(group: Ints, values: Floats | Flags) -> Floats:
    """Return, for each member of a group, the sum of its group's values."""
    return np.bincount(group, values)[group].astype(float)


def _child_of_choice(choices: _Choices) -> Ints:
    """Return the child that each choice would go to if its pickup were split."""
    pickup = choices.pickup
    place = np.arange(len(pickup))
    main = _highest(pickup, np.where(choices.y == _highest(pickup, choices.y), place, -1)).astype(np.int64)
    is_empty = choices.upper == 0
    is_alike = (choices.service == choices.service[main]) & ~is_empty
    weight = np.where(choices.y > _USED, choices.y, 0.0)
    size = np.log(choices.likely + TINY)
    mean = _total(pickup, weight * is_alike * size) / np.maximum(_total(pickup, weight * is_alike), TINY)
    spread = _spread(pickup, np.where(is_alike, size, size[main]))
    margin = np.where(_total(pickup, weight > 0) > 1, 0.0, _NEARNESS * spread)
    child = np.select([~is_alike, size < mean - margin, size > mean + margin], [_OTHER, _SMALLER, _LARGER], _NEAR)
    child = np.where(_total(pickup, weight * ~is_alike) > 0, np.where(is_alike, _NEAR, _OTHER), child)
    child = np.where(_total(pickup, weight * is_empty) > 0, np.where(is_empty, _OTHER, _NEAR), child)
    is_split = _total(pickup, child != child[main]) > 0
    return np.where(is_split, child, np.where(place == main, _NEAR, _OTHER))


def _width(group: Ints, choices: _Choices, usual: Floats) -> Floats:
    """Return how uncertain a group's a is, as the logarithm of its range."""
    is_mixed = _spread(group, choices.service.astype(float)) > 0
    lower = -_highest(group, -choices.lower) * ~is_mixed
    return np.minimum(np.log(_highest(group, choices.upper) + usual) - np.log(lower + usual), _LARGEST_WIDTH)


def _pickup_children(relaxation: Relaxation, node: Node, choices: _Choices, child: Ints) -> Children:
    pickup = choices.pickup
    group = _CHILDREN * pickup + child
    usual = _OF_USUAL_X * _total(pickup, choices.y * choices.likely) + TINY
    narrowed = _width(pickup, choices, usual) - _width(group, choices, usual)
    of_riders = (relaxation.weight * [blocks.mean_value for blocks in relaxation.blocks]) @ node.riders
    at_stake = _total(pickup, choices.y * of_riders[choices.place] * (choices.place != SHUT))

    # How far the child moves the solution: each choice outside it goes to the child's mean.
    weight = choices.y + _LITTLE
    mean = _total(group, weight * choices.contribution) / _total(group, weight)
    outside = np.maximum(1 - _total(group, choices.y), 0.0)
    elsewhere = _total(pickup, choices.y * choices.contribution) - _total(group, choices.y * choices.contribution)
    moved = np.abs(elsewhere - outside * mean)
    estimated = _OF_OPTIONS_MOVED * moved + _OF_RIDERS_NARROWED * at_stake * narrowed
    first = np.unique(group, return_index=True)[1]
    return Children(pickup[first], _highest(group, choices.bound)[first], estimated[first])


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
    return [Children(decision, np.full(2, node.bound), _OF_COUNT_MOVED * moved)]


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


def _split_pickup(node: Node, active_pickup: Ints, pickup: int, choices: _Choices, child: Ints) -> list[Node]:
    """Return the children of a pickup, in the order of `_pickup_children`."""
    children = []
    is_here = choices.pickup == pickup
    for label in np.unique(child[is_here]):
        places = choices.place[is_here & (child == label)]
        is_kept = active_pickup != pickup
        is_kept[places[places != SHUT]] = True
        children.append(node.copy())
        children[-1].fixed_open[pickup] = SHUT not in places
        children[-1].keep(is_kept)
    return children


def _split_other(problem: LotProblem, node: Node, decision: int, solution: LpSolution) -> list[Node]:
    """Return the two children of a drop-off or of the count."""
    first = node.copy()
    second = node.copy()
    dropoff = decision - len(node.fixed_open)
    if dropoff < len(node.open_dropoffs):
        first.open_dropoffs[dropoff] = True
        second.possible_dropoffs[dropoff] = False
    else:
        first.most = int((solution.y * problem.is_new[node.active]).sum())
        second.fewest = first.most + 1
    return [first, second]


def branch(
    relaxation: Relaxation, node: Node, solution: LpSolution, cutoff: float, pseudocosts: Pseudocosts
) -> list[Node]:
    """Return nodes that share between them this one's plans that may be above the `cutoff`."""
    problem = relaxation.problem
    choices = _choices(relaxation, node, solution, cutoff)
    listed = [*_dropoff_children(relaxation, node, solution), *_count_children(problem, node, solution)]
    if len(choices.place):
        child_of_choice = _child_of_choice(choices)
        listed.append(_pickup_children(relaxation, node, choices, child_of_choice))
    possible = Children._make(map(np.concatenate, zip(*listed, strict=True)))
    if not len(possible.decision):
        return [node]
    gap = node.bound - cutoff
    bounds = np.minimum(possible.bound, node.bound)
    falls = (node.bound - bounds + possible.estimated * pseudocosts.corrections()[possible.decision]) / gap
    decision = _best_decision(possible.decision, np.minimum(falls, _LARGEST_FALL) + _LEAST_FALL)
    if decision < len(node.fixed_open):
        children = _split_pickup(node, problem.options.pickup[node.active], decision, choices, child_of_choice)
    else:
        children = _split_other(problem, node, decision, solution)
    for child, place in zip(children, np.flatnonzero(possible.decision == decision), strict=True):
        child.bound = float(bounds[place])
        child.branch = Branch(decision, child.bound, float(possible.estimated[place]))
    return children
