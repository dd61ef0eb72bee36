"""What a method solves when lots can fill: a market, an objective, two budgets, and what is left to choose."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from pnr.demand.market import Market
from pnr.demand.options import SHUT, Options, Solution
from pnr.location.budgets import ROUNDING_SLACK, too_small
from pnr.location.lots.objective import Objective
from pnr.location.pins import Pins, pinned_too_much
from pnr.location.problem import NO_ROUTE
from pnr.support.arrays import Flags, Floats, Ints
from pnr.support.errors import InputError, located

# The two budgets, as positions in a problem's arrays.
CAPITAL, YEARLY = range(2)
# The cheapest pinned options are sought with these weights on capital, and the rest on the yearly cost.
_WEIGHTS_OF_CAPITAL = (1 - 1e-6, 1e-6, 0.5, 0.25, 0.75)


class Domain(NamedTuple):
    """The `options` that may be chosen, the pickups that are `fixed_open`, and the drop-offs' two bounds."""

    options: Flags
    fixed_open: Flags
    open_dropoffs: Flags
    possible_dropoffs: Flags


@dataclass(frozen=True, eq=False)
class LotProblem:
    """`uses[budget, option]` and `dropoff_uses[budget, drop-off]` sum to at most the `budgets`, `CAPITAL` and `YEARLY`.

    Under a count, the capital budget counts new pickups. An option that gives spaces up may use less than nothing.
    """

    market: Market
    objective: Objective
    domain: Domain
    uses: Floats
    dropoff_uses: Floats
    budgets: Floats

    @property
    def options(self) -> Options:
        return self.market.options

    def most_saved(self, costs: Floats) -> float:
        """Return how far below 0 a plan's sum of some `costs`, by option, can be."""
        savings = np.zeros(len(self.options.pickups))
        np.maximum.at(savings, self.options.pickup, -costs * self.domain.options)
        return float(savings.sum())

    @cached_property
    def available(self) -> Floats:
        """The most that could be spent: the budgets, and all that giving spaces up can bring in."""
        return self.budgets + np.array([self.most_saved(uses) for uses in self.uses])

    @cached_property
    def limits(self) -> Floats:
        """The budgets, with slack for the rounding of a sum."""
        return self.budgets + ROUNDING_SLACK * self.available

    @cached_property
    def stops(self) -> Flags:
        """By option, the drop-offs that it needs."""
        return self.options.stops[self.options.service]

    @cached_property
    def is_new(self) -> Floats:
        """By option, 1 if it opens a new pickup."""
        return (self.options.today.option[self.options.pickup] == SHUT) * 1.0

    def solution(self, option: Ints, dropoffs: Flags | None = None) -> Solution:
        """Return the plan of some options with the drop-offs that they need, and any other `dropoffs`."""
        needed = self.domain.open_dropoffs | self.stops[option[option != SHUT]].any(axis=0)
        return Solution(option, needed if dropoffs is None else needed | dropoffs)

    def spent(self, solution: Solution) -> Floats:
        return self.uses[:, solution.chosen].sum(axis=1) + self.dropoff_uses[:, solution.dropoffs].sum(axis=1)

    def fits(self, solution: Solution) -> bool:
        return bool((self.spent(solution) <= self.limits).all())

    def allows(self, solution: Solution) -> bool:
        """Say whether a plan keeps to the budgets and the pins."""
        domain = self.domain
        pickups = domain.options[solution.chosen].all() and (solution.option[domain.fixed_open] != SHUT).all()
        dropoffs = (domain.open_dropoffs <= solution.dropoffs) & (solution.dropoffs <= domain.possible_dropoffs)
        return bool(pickups and dropoffs.all() and self.fits(solution))

    @cached_property
    def least(self) -> Solution:
        """Today's plan, with what is pinned at its cheapest. It gives spaces up only if the pins do not fit otherwise.

        `build_lot_problem` refuses a problem in which it does not fit.
        """
        options = self.options
        domain = self.domain
        with_stops = self.uses + self.dropoff_uses @ (self.stops & ~domain.open_dropoffs).T
        shares = with_stops / np.clip(self.available, ROUNDING_SLACK, None)[:, None]
        tried = []
        for keeps_today, capital in product((True, False), _WEIGHTS_OF_CAPITAL):
            expense = np.where(domain.options, capital * shares[CAPITAL] + (1 - capital) * shares[YEARLY], np.inf)
            if keeps_today:
                expense[options.today.chosen[domain.options[options.today.chosen]]] = -np.inf
            option = np.full(len(options.pickups), SHUT)
            for pickup in np.flatnonzero(domain.fixed_open):
                option[pickup] = min(options.options_at(pickup), key=expense.__getitem__)
            tried.append(self.solution(option))
            if self.fits(tried[-1]):
                return tried[-1]
        return tried[0]


def _domain(options: Options, pins: Pins) -> Domain:
    is_shut = options.pickups.isin(pins.shut)
    possible = ~options.dropoffs.isin(pins.shut)
    allowed = ~is_shut[options.pickup] & ~(options.stops & ~possible).any(axis=1)[options.service]
    with located("pins"):
        allowed[[options.find(*pair) for pair in pins.without]] = False
        for kept in (options.find(*pair) for pair in pins.options.items()):
            allowed[(options.pickup == options.pickup[kept]) & (np.arange(len(allowed)) != kept)] = False
    fixed_open = ((options.today.option != SHUT) & ~is_shut) | options.pickups.isin([*pins.open, *pins.options])
    for pickup in options.pickups[fixed_open & (np.bincount(options.pickup, allowed, len(fixed_open)) == 0)]:
        raise InputError(
            f'pins: pickup "{pickup}" has to be open, but the pins rule out its option or shut a stop of its line. '
            "Remove a pin, or shut that pickup too."
        )
    return Domain(allowed, fixed_open, (options.today.dropoffs | options.dropoffs.isin(pins.open)) & possible, possible)


def _cheapest_routes(problem: LotProblem) -> Floats:
    """Return, by budget and option, the least that it takes to carry anybody by that option: inf if it cannot."""
    market = problem.market
    options = problem.options
    onward = market.onward
    joined = np.zeros(options.stops.shape, bool)
    for demand, ride_term in zip(market.demands, onward.ride_term, strict=True):
        wanted = np.zeros((len(options.pickups), onward.destinations), bool)
        for origin in range(demand.origins):
            pickups = demand.pickup[demand.access_start[origin] : demand.access_start[origin + 1]]
            wanted[pickups[:, None], demand.destination[demand.row_start[origin] : demand.row_start[origin + 1]]] = True
        useful = np.zeros((len(options.dropoffs), len(options.pickups)), bool)
        np.logical_or.at(useful, onward.dropoff, wanted.T[onward.egress_destination])
        joined |= np.isfinite(ride_term) & useful.T[options.service_pickup]
    if not joined.any():
        raise InputError(NO_ROUTE)
    nearest = np.where(joined, problem.dropoff_uses[CAPITAL], np.inf).min(axis=1)
    dropoffs = np.where(market.has_line & joined.any(axis=1), options.stops @ problem.dropoff_uses[CAPITAL], nearest)
    needs = problem.uses + np.array([dropoffs[options.service], np.zeros(len(options.service))])
    return np.where((options.capacity > 0) & np.isfinite(needs[CAPITAL]), needs, np.inf)


def _require_a_route(problem: LotProblem, name: str, value: float, whole: float) -> None:
    """Refuse budgets that buy nothing where there are no lots today, unless building nothing can be the answer."""
    options = problem.options
    needs = _cheapest_routes(problem)
    has_route = np.isfinite(needs[CAPITAL])
    fits = needs <= problem.limits[:, None]
    if len(options.today.chosen) or problem.objective.name == "net-benefit" or (fits.all(axis=0) & has_route).any():
        return
    if not has_route.any():
        # Expected use leaves no capacity to an option with `limits` that nobody would use, which is no mistake.
        if "room" in problem.market.instance.offered:
            return
        raise InputError("No option that has a route has any capacity. Give capacities above 0, or blank for no limit.")
    if fits[CAPITAL].any():
        cheapest = int(np.where(fits[CAPITAL], needs[YEARLY], np.inf).argmin())
        name = "yearly_budget"
        value = problem.budgets[YEARLY]
        needed = needs[YEARLY, cheapest]
    else:
        cheapest = int(needs[CAPITAL].argmin())
        needed = needs[CAPITAL, cheapest]
    option = "" if options.name[cheapest] is None else f'option "{options.name[cheapest]}" of '
    raise too_small(name, value, f'{option}pickup "{options.pickups[options.pickup[cheapest]]}"', needed, whole)


def _require_the_pins(problem: LotProblem) -> None:
    """Refuse budgets that do not pay for what is pinned."""
    spent = problem.spent(problem.least)
    for budget, name in ((CAPITAL, "the limit"), (YEARLY, "yearly_budget")):
        if spent[budget] > problem.limits[budget]:
            raise pinned_too_much(name, spent[budget], problem.budgets[budget])


def build_lot_problem(
    market: Market, objective: Objective, budget: tuple[str, float], yearly_budget: float | None, pins: Pins
) -> LotProblem:
    """Return the problem under a `budget` of `locate`, given by name and value. Refuse one that no plan keeps to."""
    options = market.options
    name, value = budget
    is_new = options.today.option[options.pickup] == SHUT
    uses = np.array([is_new if name == "count" else options.cost, options.yearly_cost], float)
    dropoff_uses = np.array([options.dropoff_cost * (name != "count"), np.zeros(len(options.dropoffs))])
    costliest = np.zeros((len(options.pickups), 2))
    np.maximum.at(costliest, options.pickup, uses.T)
    whole = costliest.sum(axis=0) + dropoff_uses.sum(axis=1)
    yearly = whole[YEARLY] if yearly_budget is None else min(yearly_budget, whole[YEARLY])
    budgets = np.array([value * whole[CAPITAL] if name == "budget_share" else value, yearly], float)
    problem = LotProblem(market, objective, _domain(options, pins), uses, dropoff_uses, budgets)
    _require_a_route(problem, name, value, whole[CAPITAL])
    _require_the_pins(problem)
    return problem
