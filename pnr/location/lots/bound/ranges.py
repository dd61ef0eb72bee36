"""How low and how high each lot's x = exp(utility) can be, over all the plans of a node.

A plan's x is the greatest at which no lot is above its own best or over its capacity. So more lots, more capacity
and better service never lower any x, and the least plan gives lower bounds. `upper bounds` has the other side.
"""

from typing import NamedTuple

import numpy as np

from pnr.demand.newton import settle
from pnr.location.lots.bound.arithmetic import BLOCK
from pnr.location.lots.bound.nodes import Node
from pnr.location.lots.bound.relaxation import Relaxation
from pnr.location.lots.bound.tightening import Knapsack, Services, tangent_planes, tighten_upper_bounds
from pnr.location.lots.problem import YEARLY, LotProblem
from pnr.location.lots.scoring import WORK_PER_ROW
from pnr.support.arrays import Flags, Floats, Ints

NOT_IN_BASE = -1
# Lower bounds are settled to this tolerance, at capacities that are less by twice as much. So no lot is over its own.
_TOLERANCE = 3e-4
# Upper bounds are lowered again for as long as a pass lowers their mean by this much.
_LEAST_PROGRESS = 0.02
_MOST_PASSES = 10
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
    """The base: the `pickups` that are fixed open, each with one known `service`.

    `lower` and `upper` are by scenario and lot of the base. `lot` is each active option's, or `NOT_IN_BASE`.
    `beyond`, by scenario and active option, is the x that the option can add to the base's upper bounds.
    """

    pickups: Ints
    service: Ints
    lot: Ints
    lower: Floats
    upper: Floats
    beyond: Floats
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


def _tighten_upper_bounds(relaxation: Relaxation, node: Node, onward: Floats, is_known: Flags) -> float:
    """Lower the upper bounds of the active options that may fill and whose routes are known. Return the work done."""
    options = relaxation.problem.options
    may_fill = is_known & ((node.mu > 0) | (node.upper < relaxation.x[node.active]))
    if not may_fill.any():
        return 0.0
    service, start = np.unique(options.service[node.active], return_index=True)
    pickup = options.pickup[node.active[start]]
    first = np.searchsorted(pickup, pickup)
    end = np.searchsorted(pickup, pickup, side="right")
    knapsacks = _knapsacks(relaxation.problem, node, np.append(start, len(node.active)))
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
            services = Services(pickup, service, first, end, likely / np.add.reduceat(y, start), likely)
            planes = tangent_planes(relaxation.blocks[scenario], onward[scenario], services, places)
            for knapsack in knapsacks:
                tighten_upper_bounds(services, planes, knapsack, capacity, upper)
            work += BLOCK * (_WORK_PER_ROUTE * in_reach.sum() + _WORK_PER_PAIR * pairs)
            work += _WORK_PER_OPTION * len(knapsacks) * len(places) * len(upper)
            if y @ (before - upper) <= _LEAST_PROGRESS * (y @ upper):
                break
    return work


def _lower_bounds(
    relaxation: Relaxation, node: Node, services: Ints, pickups: Ints, x: Floats, capacity: Floats
) -> tuple[Floats, float]:
    """Return the x, by scenario, of the plan that has just these lots, and the work done."""
    market = relaxation.problem.market
    lower = np.zeros((len(relaxation.scenarios), len(pickups)))
    if not len(pickups):
        return lower, 0.0
    lots = market.lots_of(services, pickups, node.open_dropoffs)
    utility = np.log(x) + relaxation.best_utility[services]
    work = 0.0
    for place, scenario in enumerate(relaxation.scenarios):
        demand = market.demands[scenario]
        start = np.minimum(node.lower_utility[place, pickups] - utility, 0.0)
        settled = settle(demand, lots[scenario], utility, capacity * (1 - 2 * _TOLERANCE), start, _TOLERANCE)
        if (settled.riders <= capacity).all():
            lower[place] = x * np.exp(settled.log_z)
        node.lower_utility[place, pickups] = np.where(settled.log_z < 0, utility + settled.log_z, np.inf)
        routes = BLOCK * relaxation.blocks_in_reach[place, pickups].sum()
        work += settled.passes * (WORK_PER_ROW * len(demand.row) + _WORK_PER_ROUTE * routes)
    return lower, work


def find_ranges(relaxation: Relaxation, node: Node) -> Ranges:
    """Return a node's ranges, and keep in it what its children can start from."""
    options = relaxation.problem.options
    pickup = options.pickup[node.active]
    service = options.service[node.active]
    x = relaxation.x[node.active]
    onward = relaxation.onward(node.possible_dropoffs, service)
    is_known = relaxation.problem.market.may_serve[service] @ node.undecided_dropoffs == 0
    work = _WORK_PER_NODE + _tighten_upper_bounds(relaxation, node, onward, is_known)

    # A pickup that is fixed open is in the base if all its options have spaces, and one service with known routes.
    service_at = np.zeros(len(options.pickups), np.int64)
    service_at[pickup] = service
    is_in_base = node.fixed_open.copy()
    is_in_base[pickup[(service != service_at[pickup]) | (x == 0) | ~is_known]] = False
    pickups = np.flatnonzero(is_in_base)
    inside = is_in_base[pickup]
    lot = np.where(inside, np.searchsorted(pickups, pickup), NOT_IN_BASE)

    # Its lower bound is that of its least x and capacity. Any x above the lowest upper bound is a separate item.
    starts = np.searchsorted(pickup[inside], pickups)
    least_x = np.minimum.reduceat(x[inside], starts)
    least_capacity = np.minimum.reduceat(options.capacity[node.active[inside]], starts)
    lower, lower_work = _lower_bounds(relaxation, node, service_at[pickups], pickups, least_x, least_capacity)

    upper = np.clip(np.minimum.reduceat(node.upper[:, inside], starts, axis=1), lower, least_x)
    beyond = node.upper.copy()
    beyond[:, inside] = np.maximum(beyond[:, inside] - upper[:, lot[inside]], 0.0)
    return Ranges(
        pickups, service_at[pickups], lot, lower, np.ascontiguousarray(upper), beyond, onward, work + lower_work
    )
