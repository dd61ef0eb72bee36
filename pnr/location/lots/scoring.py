"""Scoring plans exactly, with the work that it takes counted."""

from typing import NamedTuple

import numpy as np

from pnr.demand.options import Solution
from pnr.demand.outcome import Equilibria
from pnr.location.lots.problem import LotProblem
from pnr.support.arrays import Floats

# Enough to rank plans. One that may be the best so far is settled again in full.
QUICK_TOLERANCE = 1e-5
WORK_PER_ROW = 35
_WORK_PER_CALL = 1.5e5
_WORK_PER_ROUTE = 5


class ScoredSolution(NamedTuple):
    """A plan's objective, with the `Objective`'s parts and benefits that make it up."""

    value: float
    parts: Floats
    lot_benefits: Floats
    found: Equilibria

    @property
    def solution(self) -> Solution:
        return self.found.solution


class SolutionScorer:
    """`work` counts about a nanosecond for each unit, whatever the machine."""

    def __init__(self, problem: LotProblem) -> None:
        self.problem = problem
        self.work = 0.0
        demands = problem.market.demands
        self._rows = np.array([len(demand.row) for demand in demands])
        self._rows_in_reach = np.zeros((len(demands), len(problem.options.pickups)))
        for scenario, demand in enumerate(demands):
            rows = np.repeat(np.diff(demand.row_start), np.diff(demand.access_start))
            self._rows_in_reach[scenario] = np.bincount(demand.pickup, rows, len(problem.options.pickups))

    def score(
        self, solution: Solution, near: ScoredSolution | None = None, tolerance: float = QUICK_TOLERANCE
    ) -> ScoredSolution:
        """Settle a plan, from the prices of one `near` it."""
        market = self.problem.market
        objective = self.problem.objective
        found = market.settle(solution, near and near.found, tolerance=tolerance)
        lot_benefits = objective.lot_benefits(market, found)
        parts = objective.parts(found, lot_benefits)
        passes = np.array([scenario.passes for scenario in found.settled]) + bool(objective.values)
        routes = self._rows_in_reach[:, market.options.pickup[found.chosen]].sum(axis=1)
        self.work += _WORK_PER_CALL + passes @ (WORK_PER_ROW * self._rows + _WORK_PER_ROUTE * routes)
        return ScoredSolution(objective.total(found, parts), parts, lot_benefits, found)
