"""The linear programme of a node.

Its columns are the choices (the active options, then the undecided drop-offs), each scenario's benefit (one for all, in
the worst case), and an excess that lets every side row be broken at a high price, so that there is always a solution.
"""

from typing import NamedTuple

import numpy as np

from pnr.location.lots.bound.nodes import Cuts, Node
from pnr.location.lots.bound.relaxation import Relaxation
from pnr.location.programme import Entries, Programme
from pnr.support.arrays import TINY, Flags, Floats

# The largest benefit in the programme's units, which HiGHS's absolute tolerances suit.
_SIZE = 1e3
_EXCESS_PRICE = 1e6
# A cut is binding if it has more than this weight in the bound.
_BINDING = 1e-9
# The work of a solve: to start it, and for each pivot. Factoring the basis counts as some pivots.
_WORK_PER_SOLVE = 6e5
_WORK_PER_PIVOT = 3000
_WORK_PER_PIVOT_AND_ENTRY = 2
_PIVOTS_PER_FACTORING = 10


class LpSolution(NamedTuple):
    """The optimum `y` and `dropoffs`, and bounds on the objective: of all plans, and of those with a decision.

    `with_option` is by active option, `shut` by pickup, and `with_dropoff` and `without_dropoff` by drop-off.
    `contribution` is each active option's part in the bound before its costs. `binding` marks the cuts with a dual.
    """

    y: Floats
    dropoffs: Floats
    bound: float
    with_option: Floats
    shut: Floats
    with_dropoff: Floats
    without_dropoff: Floats
    contribution: Floats
    binding: Flags


class Master:
    """One programme, which each node loads afresh. `work` counts about a nanosecond for each unit."""

    def __init__(self, relaxation: Relaxation) -> None:
        self.problem = relaxation.problem
        self.work = 0.0
        self._benefits = 1 if self.problem.objective.is_worst_case else len(relaxation.scenarios)
        self._unit = max(relaxation.most, TINY) / _SIZE
        self._programme = Programme()

    def load(self, node: Node) -> None:
        """Take up a node, with the cuts that it has."""
        objective = self.problem.objective
        self._node = node
        self._pickup = self.problem.options.pickup[node.active]
        self._undecided = np.flatnonzero(node.undecided_dropoffs)
        self._charge = np.append(objective.option_charge[node.active], objective.dropoff_charge[self._undecided])
        choices = len(self._charge)
        gains = np.concatenate([-self._charge / self._unit, np.ones(self._benefits), [-_EXCESS_PRICE]])
        upper = np.append(np.ones(choices), np.full(self._benefits + 1, np.inf))
        self._programme.restart(gains, np.zeros(len(gains)), upper)

        pickups, row = np.unique(self._pickup, return_inverse=True)
        one_option = Entries(row, np.arange(len(row)), np.ones(len(row)))
        self._programme.add_rows(one_option, np.ones(len(pickups)), node.fixed_open[pickups].astype(float))
        self._pickup_rows = len(pickups)
        self._side, self._side_upper = self._side_rows(node)
        self._programme.add_rows(self._side, self._side_upper)
        self._add_cuts(node.cuts)

    def _side_rows(self, node: Node) -> tuple[Entries, Floats]:
        """Return the rows of both budgets and of the count, then those of each pickup's need of its lines' stops."""
        problem = self.problem
        uses = np.hstack([problem.uses[:, node.active], problem.dropoff_uses[:, self._undecided]])
        left = problem.limits - problem.dropoff_uses @ node.open_dropoffs
        scale = np.maximum(problem.limits, np.abs(uses).max(axis=1, initial=TINY))
        is_new = np.append(problem.is_new[node.active], np.zeros(len(self._undecided)))
        upper = np.append(left / scale, [-node.fewest, node.most])
        dense = np.zeros((len(upper), len(is_new) + self._benefits + 1))
        dense[:, : len(is_new)] = [*(uses / scale[:, None]), -is_new, is_new]
        dense[:, -1] = -1
        frame = Entries.of(dense)

        # Σ y over a pickup's options that stop at a drop-off  -  that drop-off  ≤  0
        option, stop = np.nonzero(problem.stops[node.active][:, self._undecided])
        pair = self._pickup[option] * len(self._undecided) + stop
        pairs, first, of_pair = np.unique(pair, return_index=True, return_inverse=True)
        row = np.concatenate([frame.row, len(upper) + of_pair, len(upper) + np.arange(len(pairs))])
        column = np.concatenate([frame.column, option, len(node.active) + stop[first]])
        value = np.concatenate([frame.value, np.ones(len(option)), -np.ones(len(pairs))])
        order = np.argsort(row, kind="stable")
        return Entries(row[order], column[order], value[order]), np.append(upper, np.zeros(len(pairs)))

    def _add_cuts(self, cuts: Cuts) -> None:
        choices = len(self._charge)
        dense = np.zeros((len(cuts.constant), choices + self._benefits))
        dense[:, : len(self._pickup)] = -cuts.coefficients / self._unit
        dense[np.arange(len(dense)), choices + cuts.scenario % self._benefits] = 1
        self._programme.add_rows(Entries.of(dense), cuts.constant / self._unit)

    def add_cuts(self, cuts: Cuts) -> None:
        """Add cuts to the node and to its programme."""
        self._node.cuts = self._node.cuts.plus(cuts)
        self._add_cuts(cuts)

    def _count_work(self, pivots: int) -> None:
        entries = self._node.cuts.coefficients.size + len(self._side.row)
        work_per_pivot = _WORK_PER_PIVOT + _WORK_PER_PIVOT_AND_ENTRY * entries
        self.work += _WORK_PER_SOLVE + (_PIVOTS_PER_FACTORING + pivots) * work_per_pivot

    def _multipliers(self, duals: Floats) -> tuple[Floats, Floats]:
        """Return the prices of the side rows, and weights on the cuts that sum to 1 for each benefit."""
        of_side_rows, of_cuts = np.split(np.maximum(duals[self._pickup_rows :], 0.0), [len(self._side_upper)])
        mix = of_cuts + TINY
        of_benefit = self._node.cuts.scenario % self._benefits
        return of_side_rows * self._unit, mix / np.bincount(of_benefit, mix)[of_benefit]

    def solve(self) -> LpSolution:
        """Solve. The bounds are worked out from the duals, and any duals give valid ones, so no tolerance matters:

        objective ≤ mix · cuts' constants + prices · side rows' upper ends + Σ the best net contribution of each site
        """
        node = self._node
        objective = self.problem.objective
        options = len(node.active)
        choices = len(self._charge)
        optimum = self._programme.solve()
        self._count_work(optimum.pivots)
        prices, mix = self._multipliers(optimum.duals)

        # With the side rows priced, each pickup and each drop-off takes its best choice.
        contribution = mix @ node.cuts.coefficients
        priced = np.bincount(self._side.column, self._side.value * prices[self._side.row])
        costs = self._charge + priced[:choices]
        by_option = contribution - costs[:options]
        by_dropoff = np.zeros(len(node.open_dropoffs))
        by_dropoff[self._undecided] = -costs[options:]
        by_pickup = np.where(node.fixed_open, -np.inf, 0.0)
        np.maximum.at(by_pickup, self._pickup, by_option)
        bound = mix @ node.cuts.constant + prices @ self._side_upper + by_pickup.sum() + by_dropoff.clip(0).sum()
        bound += objective.constant - objective.dropoff_charge @ node.open_dropoffs

        point = optimum.point[:choices].clip(0, 1)
        dropoffs = node.open_dropoffs.astype(float)
        dropoffs[self._undecided] = point[options:]
        return LpSolution(
            y=point[:options],
            dropoffs=dropoffs,
            bound=float(bound),
            with_option=bound - by_pickup[self._pickup] + by_option,
            shut=bound - by_pickup,
            with_dropoff=bound + np.minimum(by_dropoff, 0.0),
            without_dropoff=bound - np.maximum(by_dropoff, 0.0),
            contribution=contribution,
            binding=mix > _BINDING,
        )
