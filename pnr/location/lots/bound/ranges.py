"""How low and how high each lot's x = exp(utility) can be, over all the plans of a node.

A plan's x is the greatest at which no lot is above its own best or over its capacity. So more lots, more capacity
and better service never lower any x, and the least plan gives lower bounds. `tightening` has the upper.
"""

from typing import NamedTuple

import numpy as np

from pnr.demand.competition import Competition
from pnr.location.lots.arithmetic import BLOCK
from pnr.location.lots.bound.blocks import Services
from pnr.location.lots.bound.nodes import Node
from pnr.location.lots.bound.relaxation import Relaxation
from pnr.location.lots.bound.response import most_riders
from pnr.location.lots.bound.tightening import Competitors, Knapsack, tangent_planes, tighten_upper_bounds
from pnr.location.lots.problem import YEARLY, LotProblem
from pnr.location.lots.scoring import WORK_PER_ROW
from pnr.support.arrays import Flags, Floats, Ints

# Bounds are tightened again for as long as a pass moves their mean by this much.
_LEAST_PROGRESS = 0.05
_MOST_PASSES = 10
# The least plan is settled to this tolerance, at capacities that are less by twice as much. So no lot is over its own.
_TOLERANCE = 3e-3
# A lower bound is next tried at most this far away in ln x. A flatter tangent than this is lost in rounding.
_LONGEST_STEP = 3.0
_LEAST_ELASTICITY = 1e-3
# The services in use get upper bounds, and so many of those with the highest bounds.
_PROMISING_SERVICES = 64
# The planes touch where this part of the weight is spread out, as if so many times the new pickups were open.
_SPREAD = 0.2
_OPENED_AROUND = 3.0
# Weights on the capital and the yearly budget. Any mix of the two is a budget too.
_CAPITAL_ALONE = (1.0, 0.0)
_MIXES = (_CAPITAL_ALONE, (0.0, 1.0), (0.4, 0.6), (0.75, 0.25))
_WORK_PER_PAIR = 0.1
_WORK_PER_OPTION = 15
_WORK_PER_NODE = 4e5
_WORK_PER_ROUTE = 2.0
_TINY = 1e-100


class Ranges(NamedTuple):
    """A node's `services`, the `lower` bound on each one's x by scenario, their `onward` factors, and the `work`."""

    services: Services
    lower: Floats
    onward: Floats
    work: float


def _likely_point(node: Node, pickup: Ints) -> Floats:
    """Return the node's best point, with some weight moved to every option: the bounds must hold for all of them."""
    is_fixed_open = node.fixed_open[pickup]
    options = np.bincount(pickup)[pickup]
    undecided = (~is_fixed_open / options).sum()
    opened = min(1.0, _OPENED_AROUND * (node.y[~is_fixed_open].sum() + 0.5) / max(undecided, 1.0))
    missing = (1 - np.bincount(pickup, node.y)[pickup]) * is_fixed_open
    return (1 - _SPREAD) * (node.y + missing / options) + _SPREAD * np.where(is_fixed_open, 1.0, opened) / options


def _knapsacks(problem: LotProblem, node: Node, start: Ints) -> list[Knapsack]:
    """Return a knapsack for each of the `_MIXES` of the two budgets. Each starts from the upper bounds of the last."""
    more, left = node.spare(problem)
    shares = more / np.maximum(left, _TINY)[:, None]
    is_yearly_binding = problem.budgets[YEARLY] < problem.uses[YEARLY, node.active].clip(0).sum()
    mixes = _MIXES if is_yearly_binding else (_CAPITAL_ALONE, _CAPITAL_ALONE)
    return [Knapsack(start, np.array(mix) @ shares, 1.0) for mix in mixes]


def _tighten_upper_bounds(relaxation: Relaxation, node: Node, services: Services, onward: Floats) -> float:
    """Lower the upper bounds of the options that may fill and whose routes are known. Return the work done."""
    options = relaxation.problem.options
    is_known = np.repeat(services.is_known, np.diff(services.start))
    may_fill = is_known & (node.lower < node.upper) & ((node.mu > 0) | (node.upper < relaxation.x[node.active]))
    if not may_fill.any():
        return 0.0
    pickup = services.pickup
    start = services.start[:-1]
    end = np.searchsorted(pickup, pickup, side="right")
    knapsacks = _knapsacks(relaxation.problem, node, services.start)
    y = _likely_point(node, options.pickup[node.active])
    by_promise = np.argsort(-np.maximum.reduceat(node.option_bound, start), kind="stable")
    is_wanted = np.add.reduceat(node.y, start) > 0
    is_wanted[by_promise[:_PROMISING_SERVICES]] = True

    node.upper = node.upper.copy()
    work = 0.0
    for scenario, upper in enumerate(node.upper):
        places = np.flatnonzero(is_wanted & np.logical_or.reduceat(may_fill[scenario], start))
        capacity = np.ascontiguousarray(relaxation.capacity[scenario, node.active])
        in_reach = relaxation.blocks_in_reach[scenario, pickup]
        pairs = in_reach[places].sum() * in_reach.sum() / max(len(relaxation.blocks[scenario].trips), 1)
        for _ in range(_MOST_PASSES if len(places) else 0):
            before = upper.copy()
            likely = np.add.reduceat(y * upper, start)
            own = likely / np.add.reduceat(y, start)
            competitors = Competitors(pickup, services.service, services.first, end, own, likely)
            planes = tangent_planes(relaxation.blocks[scenario], onward[scenario], competitors, places)
            for knapsack in knapsacks:
                tighten_upper_bounds(competitors, planes, knapsack, capacity, upper)
            work += BLOCK * (_WORK_PER_ROUTE * in_reach.sum() + _WORK_PER_PAIR * pairs)
            work += _WORK_PER_OPTION * len(knapsacks) * len(places) * len(upper)
            if y @ (before - upper) <= _LEAST_PROGRESS * (y @ upper):
                break
    return work


def _least_by_service(services: Services, is_fixed: Flags, lower: Floats) -> Floats:
    return np.minimum.reduceat(lower, services.start[:-1], axis=-1) * is_fixed


def _settle_least_plan(relaxation: Relaxation, node: Node, services: Services, is_fixed: Flags) -> float:
    """Raise the lower bounds to the equilibrium of the fixed lots alone, each at its least. Return the work done."""
    market = relaxation.problem.market
    starts = services.start[:-1]
    x = np.minimum.reduceat(relaxation.x[node.active], starts)
    fixed = np.flatnonzero(is_fixed & services.is_known & (x > 0))
    x = x[fixed]
    capacity = np.minimum.reduceat(market.options.capacity[node.active], starts)[fixed]
    least_plan = np.array([services.service[fixed], x, capacity]).tobytes()
    if not len(fixed) or least_plan == node.least_plan:
        return 0.0
    node.least_plan = least_plan
    lots = market.lots_of(services.service[fixed], services.pickup[fixed], node.open_dropoffs)
    utility = np.log(x) + relaxation.best_utility[services.service[fixed]]
    least = _least_by_service(services, is_fixed, node.lower)
    work = 0.0
    for place, scenario in enumerate(relaxation.scenarios):
        known = least[place, fixed]
        if (known >= x).all():
            continue
        start = np.log(np.where(known > 0, np.minimum(known / x, 1.0), 1.0))
        competition = Competition(market.demands[scenario], lots[scenario], utility)
        settled = competition.settled(capacity * (1 - 2 * _TOLERANCE), start, _TOLERANCE)
        if (settled.riders <= capacity).all():
            least[place, fixed] = x * np.exp(settled.log_z)
        routes = BLOCK * relaxation.blocks_in_reach[place, services.pickup[fixed]].sum()
        work += settled.passes * (WORK_PER_ROW * len(competition.demand.row) + _WORK_PER_ROUTE * routes)
    node.lower = np.maximum(node.lower, np.repeat(least, np.diff(services.start), axis=1))
    return work


def _steps_to_capacity(riders: Floats, slopes: Floats, capacity: Floats) -> tuple[Floats, Floats]:
    """Return the factor on x at which the riders' tangent reaches the capacity, and a Newton step in logarithms."""
    riders = riders + _TINY
    elasticity = np.maximum(slopes / riders, _LEAST_ELASTICITY)
    room = np.where(
        (riders <= capacity) | (elasticity > _LEAST_ELASTICITY), 1 + (capacity / riders - 1) / elasticity, 0
    )
    return room, np.exp((np.log(capacity / riders) / elasticity).clip(-_LONGEST_STEP, _LONGEST_STEP))


def _tighten_lower_bounds(
    relaxation: Relaxation, node: Node, services: Services, onward: Floats, is_fixed: Flags
) -> float:
    """Raise the lower bounds of the options whose routes are known. Return the work done.

    An option's riders are concave in its x, so it has room up to where any tangent of them reaches its capacity.
    """
    options = relaxation.problem.options
    is_known = np.repeat(services.is_known, np.diff(services.start))
    never_fills = is_known & ~relaxation.may_fill[:, node.active]
    node.lower = np.where(never_fills, node.upper, np.minimum(node.lower, node.upper))
    work = 0.0
    for scenario, (lower, upper) in enumerate(zip(node.lower, node.upper, strict=True)):
        in_reach = relaxation.blocks_in_reach[scenario]
        least = _least_by_service(services, is_fixed, lower)
        tried = np.where(lower > 0, lower, upper)
        for _ in range(_MOST_PASSES):
            tried *= is_known & (lower < upper)
            at = np.flatnonzero(tried)
            if not len(at):
                break
            found = most_riders(relaxation.blocks[scenario], onward[scenario], services, least, tried)
            entries = in_reach[options.pickup[node.active[at]]].sum() + in_reach[services.pickup].sum()
            work += BLOCK * _WORK_PER_ROUTE * entries
            room, guess = _steps_to_capacity(found[0][at], found[1][at], options.capacity[node.active[at]])
            lower[at] = np.clip(tried[at] * room, lower[at], upper[at])
            tried[at] = np.clip(tried[at] * guess, lower[at], upper[at])
            before = least.sum()
            least = _least_by_service(services, is_fixed, lower)
            is_close = lower[at].sum() >= (1 - _LEAST_PROGRESS) * tried[at].sum()
            if is_close and before >= (1 - _LEAST_PROGRESS) * least.sum():
                break
    return work


def find_ranges(relaxation: Relaxation, node: Node) -> Ranges:
    """Tighten a node's bounds on x, which its children inherit, and return what its cuts need beside them."""
    options = relaxation.problem.options
    service, start = np.unique(options.service[node.active], return_index=True)
    pickup = options.pickup[node.active[start]]
    is_known = relaxation.problem.market.may_serve[service] @ node.undecided_dropoffs == 0
    services = Services(pickup, service, np.searchsorted(pickup, pickup), np.append(start, len(node.active)), is_known)
    onward = relaxation.onward(node.possible_dropoffs, service)
    is_fixed = node.fixed_open[pickup] & (np.bincount(pickup)[pickup] == 1)
    work = _WORK_PER_NODE + _tighten_upper_bounds(relaxation, node, services, onward)
    work += _settle_least_plan(relaxation, node, services, is_fixed)
    work += _tighten_lower_bounds(relaxation, node, services, onward, is_fixed)
    return Ranges(services, _least_by_service(services, is_fixed, node.lower), onward, work)
