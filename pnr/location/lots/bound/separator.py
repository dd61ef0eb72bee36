"""Cuts on each scenario's benefit that hold for all plans of a node, and are as low as can be at one point."""

import numpy as np

from pnr.location.lots.bound.arithmetic import BLOCK
from pnr.location.lots.bound.blocks import Items
from pnr.location.lots.bound.duals import Pools, sweep_and_move
from pnr.location.lots.bound.logsums import sweep_logsums
from pnr.location.lots.bound.nodes import Cuts, Node
from pnr.location.lots.bound.ranges import NOT_IN_BASE, Ranges
from pnr.location.lots.bound.relaxation import SLACK, Relaxation
from pnr.support.arrays import Floats

# An option with a smaller y than this has no say in where the cut touches.
_LEAST_WEIGHT = 0.004
_WORK_PER_SWEEP = 4e4
_WORK_PER_ENTRY = 3.5
# A block's own work is that of this many lots.
_LOTS_PER_BLOCK = 3
_TINY = 1e-9


class Separator:
    """Makes the cuts of one node at a time. `work` counts about a nanosecond for each unit."""

    def __init__(self, relaxation: Relaxation) -> None:
        self.relaxation = relaxation
        self.work = 0.0
        self._share_ratios = [np.ones_like(blocks.trips) for blocks in relaxation.blocks]
        self._logsum_ratios = [np.ones_like(blocks.trips) for blocks in relaxation.blocks]

    def load(self, node: Node, ranges: Ranges) -> None:
        """Take up a node. A lot of the base starts from the mean μ of its options."""
        relaxation = self.relaxation
        options = relaxation.problem.options
        self._node = node
        self._ranges = ranges
        self._pickup = options.pickup[node.active]
        self._service = options.service[node.active]
        self._capacity = relaxation.capacity[:, node.active]
        self._is_in_base = ranges.lot != NOT_IN_BASE
        self._pool = np.where(self._is_in_base, ranges.lot, len(ranges.pickups) + np.cumsum(~self._is_in_base) - 1)
        self._mu = self._pooled(node.mu, node.y)
        self._step = np.zeros_like(self._mu)
        self._discount = np.full(self._mu.shape[1], np.inf)
        np.minimum.at(self._discount, self._pool, relaxation.discount[node.active])

    def _pooled(self, values: Floats, y: Floats) -> Floats:
        """Return, by scenario and pool, the mean at a point of `values` by scenario and active option."""
        weight = y + _TINY
        return np.array([np.bincount(self._pool, weight * row) for row in values]) / np.bincount(self._pool, weight)

    def cuts(self, y: Floats, warm_ups: int) -> Cuts:
        """Return a cut for each scenario, after some passes that only improve its t and μ at `y`."""
        weight = np.where(y > _LEAST_WEIGHT, y, 0.0)
        pooled = self._pooled(self._capacity, y)
        scenarios = np.arange(len(pooled))
        constants = np.zeros(len(pooled))
        coefficients = np.zeros(self._capacity.shape)
        for scenario in range(len(pooled)):
            pools = Pools(self._pool, pooled[scenario], self._discount, self._mu[scenario], self._step[scenario])
            constants[scenario], coefficients[scenario] = self._cut(scenario, weight, pools, warm_ups)
        self._node.mu = self._mu[:, self._pool]
        scale = self.relaxation.weight * (1 + SLACK)
        return Cuts(scenarios, scale * constants, scale[:, None] * coefficients)

    def _cut(self, scenario: int, weight: Floats, pools: Pools, warm_ups: int) -> tuple[float, Floats]:
        relaxation = self.relaxation
        ranges = self._ranges
        blocks = relaxation.blocks[scenario]
        onward = ranges.onward[scenario]
        lower = ranges.lower[scenario]
        base = Items(ranges.pickups, ranges.service, lower, ranges.upper[scenario], *np.empty((2, len(lower))))
        zeros = np.zeros(len(weight))
        items = Items(self._pickup, self._service, zeros, ranges.beyond[scenario], weight, np.empty(len(weight)))
        ratios = self._share_ratios[scenario]
        for _ in range(warm_ups):
            sweep_and_move(blocks, onward, base, items, ratios, pools, False)
        mu = pools.mu[pools.of_option]
        swept = sweep_and_move(blocks, onward, base, items, ratios, pools, True)
        capacity = self._capacity[scenario]
        constant = swept.constant
        # A pool's riders are valued at its highest fee. At a lower one, the difference comes out of μ, down to 0.
        discount = relaxation.discount[self._node.active]
        coefficients = (
            swept.coefficients + np.maximum(mu - (discount - pools.discount[pools.of_option]), 0.0) * capacity
        )
        # With μ at the most that a rider is worth, an option's coefficient is that of its capacity alone.
        top_value = np.maximum(blocks.top_value - discount, 0.0)
        np.minimum(coefficients, top_value * capacity, out=coefficients, where=~self._is_in_base)

        logsum = relaxation.problem.objective.logsum
        if logsum:
            rest, of_items = sweep_logsums(blocks, onward, base, items, self._logsum_ratios[scenario], relaxation.kappa)
            constant += logsum * rest
            coefficients += logsum * of_items
        self._count_work(scenario, items, warm_ups)
        return constant, coefficients

    def _count_work(self, scenario: int, items: Items, warm_ups: int) -> None:
        in_reach = self.relaxation.blocks_in_reach[scenario]
        of_items = in_reach[items.pickup] * (items.upper > 0)
        of_base = in_reach[self._ranges.pickups].sum() + _LOTS_PER_BLOCK * len(self.relaxation.blocks[scenario].trips)
        entries = (1 + warm_ups) * (of_base + of_items[items.weight > 0].sum()) + of_items.sum()
        self.work += (2 + warm_ups) * _WORK_PER_SWEEP + _WORK_PER_ENTRY * BLOCK * entries
