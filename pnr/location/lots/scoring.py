"""Scoring plans exactly, with the work that it takes counted."""

from typing import NamedTuple

import numpy as np

from pnr.demand.options import Solution
from pnr.demand.outcome import Equilibria
from pnr.location.lots.task import Task
from pnr.support.arrays import Floats

# Enough to rank plans. One that may be the best so far is settled again in full.
QUICK_TOLERANCE = 1e-5
WORK_A_ROW = 35
_WORK_A_CALL = 1.5e5
_WORK_A_ROUTE = 5


class ScoredSolution(NamedTuple):
    """A plan's objective, with the `Goal`'s parts and yields that make it up."""

    value: float
    parts: Floats
    lot_yields: Floats
    found: Equilibria

    @property
    def solution(self) -> Solution:
        return self.found.solution


class SolutionScorer:
    """`work` counts about a nanosecond for each unit, whatever the machine."""

    def __init__(self, task: Task) -> None:
        self.task = task
        self.work = 0.0
        demands = task.market.demands
        self._rows = np.array([len(demand.row) for demand in demands])
        self._rows_in_reach = np.zeros((len(demands), len(task.options.pickups)))
        for scenario, demand in enumerate(demands):
            rows = np.repeat(np.diff(demand.row_start), np.diff(demand.access_start))
            self._rows_in_reach[scenario] = np.bincount(demand.pickup, rows, len(task.options.pickups))

    def score(
        self, solution: Solution, near: ScoredSolution | None = None, tolerance: float = QUICK_TOLERANCE
    ) -> ScoredSolution:
        """Settle a plan, from the prices of one `near` it."""
        market = self.task.market
        goal = self.task.goal
        found = market.settle(solution, near and near.found, tolerance=tolerance)
        lot_yields = goal.lot_yields(market, found)
        parts = goal.parts(found, lot_yields)
        passes = np.array([scenario.passes for scenario in found.settled]) + bool(goal.values)
        routes = self._rows_in_reach[:, market.options.pickup[found.chosen]].sum(axis=1)
        self.work += _WORK_A_CALL + passes @ (WORK_A_ROW * self._rows + _WORK_A_ROUTE * routes)
        return ScoredSolution(goal.total(found, parts), parts, lot_yields, found)
