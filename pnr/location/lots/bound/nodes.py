"""A node of the tree: the plans that are left after some decisions, and what is known of them."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pnr.demand.options import SHUT, Solution
from pnr.location.lots.bound.relaxation import Relaxation
from pnr.location.lots.problem import LotProblem
from pnr.support.arrays import Flags, Floats, Ints

# A sum of costs that is taken in another order may differ by this part of the budget.
_ROUNDING = 1e-9


class Cuts(NamedTuple):
    """Each bounds a `scenario`'s weighted benefit by its `constant` plus its `coefficients` times y."""

    scenario: Ints
    constant: Floats
    coefficients: Floats

    def benefits(self, y: Floats) -> Floats:
        """Return each scenario's lowest cut at a point."""
        lowest = np.full(self.scenario.max() + 1, np.inf)
        np.minimum.at(lowest, self.scenario, self.constant + self.coefficients @ y)
        return lowest

    def only(self, kept: Flags) -> "Cuts":
        return Cuts._make(column[kept] for column in self)

    def plus(self, more: "Cuts") -> "Cuts":
        return Cuts._make(map(np.concatenate, zip(self, more, strict=True)))


class Branch(NamedTuple):
    """The `decision` that made a node, its `bound` then, and how far that was `estimated` to fall."""

    decision: int
    bound: float
    estimated: float


@dataclass(eq=False)
class Node:
    """The `active` options, in the order of their services, may be chosen. `fixed_open` pickups have one of theirs.

    The count of new pickups is from `fewest` to `most`. No plan here is above `bound`, nor above the `option_bound`
    of an option that it has. A chosen option's x is from `lower` to `upper`.

    The rest is where the node's work starts from: the best point `y`, each option's `mu`, `likely` x and `riders`, and
    the `least_plan` that was settled last. The bounds on x and those three are by scenario and active option.
    """

    active: Ints
    fixed_open: Flags
    open_dropoffs: Flags
    possible_dropoffs: Flags
    fewest: int
    most: int
    bound: float
    option_bound: Floats
    lower: Floats
    upper: Floats
    cuts: Cuts
    y: Floats
    mu: Floats
    likely: Floats
    riders: Floats
    least_plan: bytes = b""
    branch: Branch | None = None

    @classmethod
    def root(cls, relaxation: Relaxation, best: Solution) -> "Node":
        """Return the node of all plans, whose first cuts are made at the `best` plan so far."""
        problem = relaxation.problem
        options = problem.options
        domain = problem.domain
        active = np.flatnonzero(domain.options & ~relaxation.dominated())
        active = active[np.lexsort((options.capacity[active], options.minutes[active], options.service[active]))]
        scenarios = len(relaxation.scenarios)
        x = np.tile(relaxation.x[active], (scenarios, 1))
        return cls(
            active=active,
            fixed_open=domain.fixed_open.copy(),
            open_dropoffs=domain.open_dropoffs.copy(),
            possible_dropoffs=domain.possible_dropoffs.copy(),
            fewest=0,
            most=int((options.today.option == SHUT).sum()),
            bound=relaxation.most + problem.objective.constant + problem.most_saved(problem.objective.option_charge),
            option_bound=np.full(len(active), np.inf),
            lower=np.zeros_like(x),
            upper=x,
            cuts=Cuts(np.zeros(0, np.int64), np.zeros(0), np.zeros((0, len(active)))),
            y=np.isin(active, best.chosen).astype(float),
            mu=np.zeros((scenarios, len(active))),
            likely=x,
            riders=np.zeros_like(x),
        )

    @property
    def undecided_dropoffs(self) -> Flags:
        return self.possible_dropoffs & ~self.open_dropoffs

    def copy(self) -> "Node":
        """Return a node of the same plans. Arrays that are not copied here are only ever replaced."""
        changed_in_place = ("fixed_open", "open_dropoffs", "possible_dropoffs")
        return replace(self, **{name: getattr(self, name).copy() for name in changed_in_place})

    def keep(self, kept: Flags) -> None:
        """Drop the active options that are not `kept`."""
        if kept.all():
            return
        self.active = self.active[kept]
        self.option_bound = self.option_bound[kept]
        self.lower = self.lower[:, kept]
        self.upper = self.upper[:, kept]
        self.likely = self.likely[:, kept]
        self.cuts = self.cuts._replace(coefficients=self.cuts.coefficients[:, kept])
        self.y = self.y[kept]
        self.mu = self.mu[:, kept]
        self.riders = self.riders[:, kept]

    def spare(self, problem: LotProblem) -> tuple[Floats, Floats]:
        """Return, by budget, what each active option uses beyond its pickup's least, and what is then left."""
        uses = problem.uses[:, self.active]
        pickups, starts, of_option = np.unique(
            problem.options.pickup[self.active], return_index=True, return_inverse=True
        )
        least = np.minimum.reduceat(uses, starts, axis=1) * self.fixed_open[pickups]
        left = (
            problem.limits
            + _ROUNDING * problem.available
            - least.sum(axis=1)
            - problem.dropoff_uses @ self.open_dropoffs
        )
        return uses - least[:, of_option], left

    def tighten(self, problem: LotProblem) -> bool:
        """Decide what the lines, the budgets and the count leave no choice about. Return whether any plan is left."""
        opened = (self.fixed_open & (problem.options.today.option == SHUT)).sum()
        is_allowed = problem.stops[self.active] @ ~self.possible_dropoffs == 0
        is_allowed &= self.fixed_open[problem.options.pickup[self.active]] | (opened < self.most)
        while True:
            self.keep(is_allowed)
            pickups, starts = np.unique(problem.options.pickup[self.active], return_index=True)
            stops = problem.stops[self.active]
            self.open_dropoffs |= np.logical_and.reduceat(stops, starts)[self.fixed_open[pickups]].any(axis=0)
            more, left = self.spare(problem)
            if self.fixed_open[pickups].sum() < self.fixed_open.sum() or opened > self.most or (left < 0).any():
                return False
            undecided = self.undecided_dropoffs
            more += problem.dropoff_uses[:, undecided] @ stops[:, undecided].T
            is_allowed = np.all(more <= left[:, None], axis=0)
            if is_allowed.all():
                break
        is_served = (stops | problem.market.may_serve[problem.options.service[self.active]]).any(axis=0)
        is_affordable = (problem.dropoff_uses <= left[:, None]).all(axis=0)
        self.possible_dropoffs = self.open_dropoffs | (self.possible_dropoffs & is_served & is_affordable)
        return True

    def only_plan(self, problem: LotProblem) -> Solution | None:
        """Return the plan of a tightened node in which everything is decided."""
        if len(self.active) > self.fixed_open.sum() or self.undecided_dropoffs.any():
            return None
        option = np.full(len(self.fixed_open), SHUT)
        option[problem.options.pickup[self.active]] = self.active
        return Solution(option, self.open_dropoffs)
