"""A node of the tree: the plans that are left after some decisions, and what is known of them."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pnr.demand.options import SHUT, Solution
from pnr.location.lots.bound.relaxation import Relaxation
from pnr.location.lots.task import Task
from pnr.support.arrays import Flags, Floats, Ints

# A sum of costs that is taken in another order may differ by this part of the budget.
_ROUNDING = 1e-9


class Cuts(NamedTuple):
    """Each bounds a `scenario`'s weighted yield by its `constant` plus its `coefficients` times y."""

    scenario: Ints
    constant: Floats
    coefficients: Floats

    def yields(self, y: Floats) -> Floats:
        """Return each scenario's lowest cut at a point."""
        lowest = np.full(self.scenario.max() + 1, np.inf)
        np.minimum.at(lowest, self.scenario, self.constant + self.coefficients @ y)
        return lowest

    def only(self, kept: Flags) -> "Cuts":
        return Cuts._make(column[kept] for column in self)

    def plus(self, more: "Cuts") -> "Cuts":
        return Cuts._make(map(np.concatenate, zip(self, more, strict=True)))


class Branch(NamedTuple):
    """The `decision` that made a node, its `bound` then, and how far that was `guessed` to fall."""

    decision: int
    bound: float
    guessed: float


@dataclass(eq=False)
class Node:
    """The `live` options, in the order of their services, may be chosen. `sure` pickups have one of theirs.

    The count of new pickups is from `fewest` to `most`. No plan here is above `bound`, nor above the `option_bound`
    of an option that it has. No option's x is above its `ceiling`, by scenario.

    The rest is where the node's work starts from: the best point `y`, `mu` by scenario and live option, and the utility
    of the full lots at their floors, by scenario and pickup.
    """

    live: Ints
    sure: Flags
    open_dropoffs: Flags
    possible_dropoffs: Flags
    fewest: int
    most: int
    bound: float
    option_bound: Floats
    ceiling: Floats
    cuts: Cuts
    y: Floats
    mu: Floats
    floor_utility: Floats
    branch: Branch | None = None

    @classmethod
    def root(cls, relaxation: Relaxation, best: Solution) -> "Node":
        """Return the node of all plans, whose first cuts are made at the `best` plan so far."""
        task = relaxation.task
        options = task.options
        freedom = task.freedom
        live = np.flatnonzero(freedom.options & ~relaxation.needless())
        live = live[np.lexsort((options.capacity[live], options.minutes[live], options.service[live]))]
        scenarios = len(relaxation.scenarios)
        return cls(
            live=live,
            sure=freedom.sure.copy(),
            open_dropoffs=freedom.open_dropoffs.copy(),
            possible_dropoffs=freedom.possible_dropoffs.copy(),
            fewest=0,
            most=int((options.today.option == SHUT).sum()),
            bound=relaxation.most + task.goal.constant + task.most_saved(task.goal.option_charge),
            option_bound=np.full(len(live), np.inf),
            ceiling=np.tile(relaxation.x[live], (scenarios, 1)),
            cuts=Cuts(np.zeros(0, np.int64), np.zeros(0), np.zeros((0, len(live)))),
            y=np.isin(live, best.chosen).astype(float),
            mu=np.zeros((scenarios, len(live))),
            floor_utility=np.full((scenarios, len(options.pickups)), np.inf),
        )

    @property
    def undecided_dropoffs(self) -> Flags:
        return self.possible_dropoffs & ~self.open_dropoffs

    def copy(self) -> "Node":
        """Return a node of the same plans. Arrays that are not copied here are only ever replaced."""
        changed_in_place = ("sure", "open_dropoffs", "possible_dropoffs", "floor_utility")
        return replace(self, **{name: getattr(self, name).copy() for name in changed_in_place})

    def keep(self, kept: Flags) -> None:
        """Drop the live options that are not `kept`."""
        if kept.all():
            return
        self.live = self.live[kept]
        self.option_bound = self.option_bound[kept]
        self.ceiling = self.ceiling[:, kept]
        self.cuts = self.cuts._replace(coefficients=self.cuts.coefficients[:, kept])
        self.y = self.y[kept]
        self.mu = self.mu[:, kept]

    def spare(self, task: Task) -> tuple[Floats, Floats]:
        """Return, by budget, what each live option uses beyond its pickup's least, and what is left beyond them all."""
        uses = task.uses[:, self.live]
        pickups, starts, of_option = np.unique(task.options.pickup[self.live], return_index=True, return_inverse=True)
        least = np.minimum.reduceat(uses, starts, axis=1) * self.sure[pickups]
        left = task.room + _ROUNDING * task.means - least.sum(axis=1) - task.dropoff_uses @ self.open_dropoffs
        return uses - least[:, of_option], left

    def tighten(self, task: Task) -> bool:
        """Decide what the lines, the budgets and the count leave no choice about. Return whether any plan is left."""
        opened = (self.sure & (task.options.today.option == SHUT)).sum()
        is_allowed = task.stops[self.live] @ ~self.possible_dropoffs == 0
        is_allowed &= self.sure[task.options.pickup[self.live]] | (opened < self.most)
        while True:
            self.keep(is_allowed)
            pickups, starts = np.unique(task.options.pickup[self.live], return_index=True)
            stops = task.stops[self.live]
            self.open_dropoffs |= np.logical_and.reduceat(stops, starts)[self.sure[pickups]].any(axis=0)
            more, left = self.spare(task)
            if self.sure[pickups].sum() < self.sure.sum() or opened > self.most or (left < 0).any():
                return False
            undecided = self.undecided_dropoffs
            more += task.dropoff_uses[:, undecided] @ stops[:, undecided].T
            is_allowed = np.all(more <= left[:, None], axis=0)
            if is_allowed.all():
                break
        is_served = (stops | task.market.may_serve[task.options.service[self.live]]).any(axis=0)
        is_affordable = (task.dropoff_uses <= left[:, None]).all(axis=0)
        self.possible_dropoffs = self.open_dropoffs | (self.possible_dropoffs & is_served & is_affordable)
        return True

    def only_plan(self, task: Task) -> Solution | None:
        """Return the plan of a tightened node in which everything is decided."""
        if len(self.live) > self.sure.sum() or self.undecided_dropoffs.any():
            return None
        option = np.full(len(self.sure), SHUT)
        option[task.options.pickup[self.live]] = self.live
        return Solution(option, self.open_dropoffs)
