"""Cuts on each scenario's benefit that hold for all plans of a node, and are as low as can be at one point."""

import numpy as np

from pnr.location.lots.arithmetic import BLOCK
from pnr.location.lots.bound.blocks import ITEM, SLACK, SUMMARY
from pnr.location.lots.bound.duals import move, summarise
from pnr.location.lots.bound.nodes import Cuts, Node
from pnr.location.lots.bound.ranges import Ranges
from pnr.location.lots.bound.relaxation import Relaxation
from pnr.location.lots.bound.sweep import sweep
from pnr.support.arrays import Floats, Ints

# An option with a smaller y than this has no say in where the cut touches.
_LEAST_WEIGHT = 0.004
# A scenario is cut in at least this part of the rounds. Its latest cut has this weight in the mean fall of its bound.
_RAREST_TURN = 0.12
_LATEST_WEIGHT = 0.1
_WORK_PER_SWEEP = 6e4
_WORK_PER_ENTRY = 4.5
# A block's own work is that of this many ends of a range, and a service's that of this part of one.
_ENTRIES_PER_BLOCK = 3
_ENTRIES_PER_SERVICE = 0.5


class Separator:
    """Makes the cuts of one node at a time. `work` counts about a nanosecond for each unit."""

    def __init__(self, relaxation: Relaxation) -> None:
        self.relaxation = relaxation
        self.work = 0.0
        self._ratios = [np.ones_like(blocks.trips) for blocks in relaxation.blocks]
        self._falls = np.zeros(len(relaxation.blocks))
        self._credit = np.zeros(len(relaxation.blocks))

    def load(self, node: Node, ranges: Ranges) -> None:
        """Take up a node. Its μ, likely x and riders then change with every cut."""
        relaxation = self.relaxation
        services = ranges.services
        self._node = node
        self._ranges = ranges
        items = self._items = np.zeros(node.mu.shape, ITEM)
        items["x"] = np.stack([node.lower, node.upper], axis=-1)
        items["capacity"] = relaxation.capacity[:, node.active]
        items["discount"] = relaxation.discount[node.active]
        for name in ("mu", "likely", "riders"):
            items[name] = getattr(node, name)
            setattr(node, name, items[name])
        summaries = self._summaries = np.zeros(ranges.lower.shape, SUMMARY)
        summaries["lower"] = ranges.lower
        summaries["upper"] = np.maximum.reduceat(node.upper, services.start[:-1], axis=1)
        summaries["is_first"] = services.first == np.arange(len(services.first))
        summaries["is_only"] = np.bincount(services.first)[services.first] == 1

        in_reach = relaxation.blocks_in_reach[:, services.pickup]
        blocks = np.array([len(blocks.trips) for blocks in relaxation.blocks])
        ends = (node.upper > 0) * 1.0 + (node.lower < node.upper)
        self._shared_entries = _ENTRIES_PER_SERVICE * in_reach.sum(axis=1) + _ENTRIES_PER_BLOCK * blocks
        self._entries = np.repeat(in_reach, np.diff(services.start), axis=1) * ends

    def cuts(self, y: Floats, warm_ups: int) -> Cuts:
        """Return a cut for each scenario that is due, after some passes that only improve its multipliers at `y`."""
        self._items["weight"] = np.where(y > _LEAST_WEIGHT, y, 0.0)
        scenarios = self._due()
        constants = np.zeros(len(scenarios))
        coefficients = np.zeros((len(scenarios), len(y)))
        for place, scenario in enumerate(scenarios):
            for _ in range(warm_ups):
                self._pass(scenario, is_whole=False)
            constants[place], coefficients[place] = self._pass(scenario, is_whole=True)
        weight = self.relaxation.weight[scenarios]
        cuts = Cuts(scenarios, weight * constants, weight[:, None] * coefficients)
        self._record_falls(cuts, y)
        return cuts

    def _due(self) -> Ints:
        """Return the scenarios to cut. One whose cuts have lately done little for the bound takes a turn less often."""
        if not len(self._node.cuts.constant) or not self._falls.any():
            return np.arange(len(self._falls))
        self._credit += np.maximum(self._falls / self._falls.max(), _RAREST_TURN)
        due = np.flatnonzero(self._credit >= 1)
        self._credit[due] -= 1
        return due

    def _record_falls(self, cuts: Cuts, y: Floats) -> None:
        if len(self._node.cuts.constant):
            before = self._node.cuts.benefits(y)
            if self.relaxation.problem.objective.is_worst_case:
                before[:] = before.min()
            falls = np.maximum(before[cuts.scenario] - cuts.constant - cuts.coefficients @ y, 0.0)
            self._falls[cuts.scenario] += _LATEST_WEIGHT * (falls - self._falls[cuts.scenario])

    def _pass(self, scenario: int, *, is_whole: bool) -> tuple[float, Floats]:
        """Return the constant and the coefficients at the present multipliers, and then move those."""
        blocks = self.relaxation.blocks[scenario]
        services = self._ranges.services
        summaries = self._summaries[scenario]
        items = self._items[scenario]
        rent = (1 + SLACK) * items["mu"] * items["capacity"]
        summarise(services, summaries, items)
        onward = self._ranges.onward[scenario]
        swept = sweep(blocks, onward, services, summaries, items, self._ratios[scenario], is_whole)
        move(items, swept, is_whole, blocks.mean_value, blocks.top_value)
        is_swept = items["twin"] == np.arange(len(items)) if is_whole else items["weight"] > 0
        entries = self._shared_entries[scenario] + self._entries[scenario] @ is_swept
        self.work += _WORK_PER_SWEEP + _WORK_PER_ENTRY * BLOCK * entries
        return swept.constant + blocks.allowance, swept.coefficients.max(axis=1) + rent
