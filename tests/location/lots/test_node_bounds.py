"""The bounds on x and the cuts of a node hold for every one of its plans."""

from dataclasses import replace

import numpy as np
import pytest

import pnr
from pnr.demand.market import Market
from pnr.demand.options import SHUT, Solution
from pnr.location.lots.bound.nodes import Node
from pnr.location.lots.bound.packing import logsum_per_rider
from pnr.location.lots.bound.ranges import find_ranges
from pnr.location.lots.bound.relaxation import Relaxation
from pnr.location.lots.bound.separator import Separator
from pnr.location.lots.objective import build_objective
from pnr.location.lots.problem import build_lot_problem
from tests.location.lot_cases import lot_case, managed_case


def relaxation_of(case):
    given = case.arguments
    market = Market(case.instance, case.choice)
    objective = build_objective(market, given["objective"], given.get("prices"))
    budget = next((name, given[name]) for name in ("budget", "count") if name in given)
    return Relaxation(build_lot_problem(market, objective, budget, given.get("yearly_budget"), pnr.Pins()))


def solutions_of(options, plans):
    position = {(options.pickups[options.pickup[k]], name): k for k, name in enumerate(options.name)}
    dropoffs = options.dropoffs.tolist()
    return [
        Solution(
            np.array([position[lot["pickup"], lot["option"]] if lot else SHUT for lot in lots]),
            np.array([dropoff in opened for dropoff in dropoffs]),
        )
        for lots, opened in plans
    ]


def node_around(relaxation, solution, random):
    """A node with some of a plan's decisions, and any prices of capacity."""
    options = relaxation.problem.options
    node = Node.root(relaxation, solution)
    is_decided = random.random(len(options.pickups)) < 0.6
    node.fixed_open |= is_decided & (solution.option >= 0)
    node.keep(np.isin(node.active, solution.chosen) | ~is_decided[options.pickup[node.active]])
    is_decided = random.random(len(options.dropoffs)) < 0.8
    node.open_dropoffs |= is_decided & solution.dropoffs
    node.possible_dropoffs &= ~is_decided | solution.dropoffs
    tops = [[blocks.top_value] for blocks in relaxation.blocks]
    node.mu = random.random(node.mu.shape) * tops
    return node


def holds(node, solution):
    has_pickups = np.isin(solution.chosen, node.active).all() and (solution.option[node.fixed_open] >= 0).all()
    return (
        has_pickups
        and ((node.open_dropoffs <= solution.dropoffs) & (solution.dropoffs <= node.possible_dropoffs)).all()
    )


def with_steep_choices(seed):
    case = lot_case(seed)
    return replace(case, choice=replace(case.choice, theta=12 * case.choice.theta))


def with_fees(seed):
    case = lot_case(seed)
    options = [option | {"fee": place % 3 * 0.05} for place, option in enumerate(case.tables["options"])]
    return replace(case, tables=case.tables | {"options": options})


@pytest.mark.parametrize(
    ("case_of", "seeds"),
    [
        (lot_case, range(32)),
        (with_steep_choices, range(16)),
        (with_fees, range(3, 40, 4)),
        (managed_case, range(3, 64, 4)),
    ],
    ids=["plain", "steep", "fees", "managed"],
)
def test_ranges_and_cuts_hold_for_every_plan_of_a_node(case_of, seeds):
    checked = 0
    lowered = 0
    raised = 0
    for seed in seeds:
        random = np.random.default_rng(seed)
        case = case_of(seed)
        relaxation = relaxation_of(case)
        problem = relaxation.problem
        plans = [case.plans[place] for place in random.permutation(len(case.plans))[:150]]
        solutions = solutions_of(problem.options, plans)
        node = node_around(relaxation, solutions[0], random)
        if not node.tighten(problem) or not len(node.active):
            continue
        ranges = find_ranges(relaxation, node)
        lowered += (node.upper < relaxation.x[node.active]).any()
        separator = Separator(relaxation)
        separator.load(node, ranges)
        cuts = separator.cuts(random.random(len(node.active)) / 2, 0).plus(separator.cuts(node.y, 10))
        raised += ((node.lower > 0) & (node.lower < node.upper)).any()
        for solution in [solution for solution in solutions if holds(node, solution)][:12]:
            found = problem.market.settle(solution)
            benefits = problem.objective.parts(found, problem.objective.lot_benefits(problem.market, found))[
                relaxation.scenarios
            ]
            assert (cuts.benefits(np.isin(node.active, solution.chosen) * 1.0) >= benefits).all(), seed
            x = np.zeros((len(benefits), len(problem.options.cost)))
            x[:, found.chosen] = relaxation.x[found.chosen] * np.exp(found.log_z[relaxation.scenarios])
            assert (x[:, node.active] <= node.upper * (1 + 1e-8)).all(), seed
            is_chosen = np.isin(node.active, solution.chosen)
            assert (x[:, node.active] >= is_chosen * node.lower * (1 - 1e-8)).all(), seed
            checked += 1
    assert checked > 2 * len(seeds)
    assert min(lowered, raised) > len(seeds) / 5


@pytest.mark.parametrize("nest", [0.1, 0.5, 0.6, 0.8, 1.0])
def test_the_rest_of_the_travellers_gain_is_concave_and_rising(nest):
    total = np.geomspace(1e-4, 1e4, 400)

    def slopes(kappa):
        odds = total**nest
        return np.diff(np.log1p(odds) - kappa * odds / (1 + odds)) / np.diff(total)

    kappa = logsum_per_rider(nest)
    assert (slopes(kappa) > 0).all()
    assert (np.diff(slopes(kappa)) < 1e-9).all()
    assert kappa == 1 or (np.diff(slopes(1.02 * kappa)) > 0).any()
