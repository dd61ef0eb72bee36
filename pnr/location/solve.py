"""The planner's question: where to build."""

import time
from functools import partial
from typing import Any

import numpy as np

from pnr.demand.choice import NestedLogit
from pnr.demand.market import Market
from pnr.location.budgets import one_budget
from pnr.location.lots.objective import build_objective
from pnr.location.lots.problem import CAPITAL, build_lot_problem
from pnr.location.lots.run import LotRun
from pnr.location.methods import LOT_METHODS, METHODS
from pnr.location.pins import Pins
from pnr.location.plan import Plan
from pnr.location.prices import Prices
from pnr.location.problem import build_problem, pinned, worst_case
from pnr.location.refusal import refuse
from pnr.location.run import BaseRun, Run, Watch
from pnr.support.errors import InputError, require_among
from pnr.support.jit import all_cores
from pnr.tables.instance import Instance

OBJECTIVES = ("expected", "worst-case", "car-km", "net-benefit")


def needs_lot_solver(instance: Instance, objective: str = "expected") -> bool:
    """Choose between the two solvers. That of sites alone is the faster, but has no options and counts only riders."""
    return instance.options is not None or objective in ("car-km", "net-benefit")


def locate(
    instance: Instance,
    *,
    choice: NestedLogit,
    budget: float | None = None,
    budget_share: float | None = None,
    count: int | None = None,
    yearly_budget: float | None = None,
    objective: str = "expected",
    prices: Prices | None = None,
    pins: Pins | None = None,
    start: Plan | None = None,
    method: str = "auto",
    effort: float | None = None,
    time_limit: float | None = None,
    gap: float = 1e-4,
    gap_of: str = "objective",
    threads: int | None = None,
    seed: int = 0,
    watch: Watch | None = None,
) -> Plan:
    """Choose the sites of an instance, and their options, that do best.

    Give one of `budget`, `budget_share` and `count`. Unless it comes near its `time_limit` or `watch` stops it, the
    same arguments give the same plan on any number of threads.

    Args:
        instance: The city, as `read_instance` returns it.
        choice: How travellers choose.
        budget: The money for new sites and their options.
        budget_share: Or a share of the cost of all candidates, each at its most costly option.
        count: Or the most new pickups to open.
        yearly_budget: The most that the options may cost a year.
        objective: `expected` riders, the `worst-case` scenario's share of trips, `car-km` removed less the
            shuttles', or a year's `net-benefit`.
        prices: What `net-benefit` is valued at.
        pins: Sites and options to force in or out.
        start: A plan to try first, if it keeps to the budgets and pins.
        method: `auto`, which gives a bound, `search`, which gives none, or a published method.
        effort: Scales the counted work after which the method stops. Without it, a `time_limit` is used in full.
        time_limit: Seconds after which to stop with the best plan so far.
        gap: Stop once the plan is proved to be within this share of the best.
        gap_of: What that is a share of: the whole `objective`, or with options its `gain` over today.
        threads: How many to use; all cores if absent.
        seed: Seeds the search.
        watch: Called with the seconds, the objective and the bound as they go. Returning True stops the method.
    """
    require_among("method", method, METHODS)
    require_among("objective", objective, OBJECTIVES)
    require_among("gap_of", gap_of, ("objective", "gain"))
    if yearly_budget is not None and not yearly_budget >= 0:
        raise InputError(f"yearly_budget is {yearly_budget}. Give 0 or more.")
    started = time.perf_counter()
    threads = all_cores() if threads is None else threads
    settings = dict(time_limit=time_limit, gap=gap, threads=threads, seed=seed, effort=effort, watch=watch)  # noqa: C408
    pins = pins or Pins()
    pins.require_known(instance.sites.site)
    plan = partial(_plan, choice=choice, method=method, count=count)

    if needs_lot_solver(instance, objective):
        if method not in LOT_METHODS:
            cause = "cannot choose among options" if needs_lot_solver(instance) else f"cannot maximise {objective}"
            refuse(method, cause)
        given = one_budget(budget, budget_share, count)
        market = Market(instance, choice)
        lot_problem = build_lot_problem(market, build_objective(market, objective, prices), given, yearly_budget, pins)
        lot_run = LotRun(lot_problem, start, of_gain=gap_of == "gain", **settings)
        lot_run.started = started
        with lot_run.interruptible():
            LOT_METHODS[method](lot_run)
        return plan(lot_run, lot_problem.budgets[CAPITAL], yearly_budget=yearly_budget, **lot_run.results())

    if objective == "worst-case" and method != "auto":
        raise InputError(f'method "{method}" maximises expected riders only. Use "auto" for the worst case.')
    for pickup, option in [*pins.options.items(), *pins.without]:
        raise InputError(f'pins: pickup "{pickup}" has no option "{option}", as the instance has no options.')
    problem = build_problem(instance, choice, budget, budget_share, count)
    spendable = problem.budget
    if objective == "worst-case":
        problem = worst_case(problem, instance)
    sites = instance.sites.site
    if pins.open or pins.shut:
        problem = pinned(problem, sites.isin(pins.open).to_numpy(), sites.isin(pins.shut).to_numpy())
    run = Run(problem, **settings)
    run.started = started
    if start is not None:
        run.offer(sites.isin(start.open).to_numpy())
    with run.interruptible():
        METHODS[method](problem, run)
    return plan(run, spendable, **_sites_in_use(instance, run, pins))


def require_a_plan(
    instance: Instance,
    choice: NestedLogit,
    budget: tuple[str, float],
    yearly_budget: float | None = None,
    pins: Pins | None = None,
) -> None:
    """Refuse, as `locate` would and without solving, a `budget` (its name and value) that pays for no route.

    On an instance with options, it must also pay for the `pins`.
    """
    if not needs_lot_solver(instance):
        name, value = budget
        build_problem(instance, choice, **dict.fromkeys(("budget", "budget_share", "count")) | {name: value})
    else:
        market = Market(instance, choice)
        build_lot_problem(market, build_objective(market, "expected"), budget, yearly_budget, pins or Pins())


def _sites_in_use(instance: Instance, run: Run, pins: Pins) -> dict[str, Any]:
    """Return the open sites and their cost. A site on no open route would add cost and no riders."""
    sites = instance.sites
    routes = run.problem.routes
    live = run.best[routes.pickup] & run.best[routes.dropoff]
    used = np.array((sites.existing & ~sites.site.isin(pins.shut)) | sites.site.isin(pins.open))
    used[routes.pickup[live]] = True
    used[routes.dropoff[live]] = True
    return {"open": sites.site[used].tolist(), "cost": float(sites.cost[used & ~sites.existing].sum())}


def _plan(run: BaseRun, budget: float, *, choice: NestedLogit, method: str, count: int | None, **results: Any) -> Plan:
    return Plan(
        objective=run.objective,
        upper_bound=run.upper_bound,
        gap=run.gap,
        status=run.status,
        seconds=run.seconds,
        theta=choice.theta,
        nest=choice.nest,
        wait=choice.wait,
        method=method,
        maximises=run.maximises,
        budget=float(budget) if count is None else None,
        count=count,
        seed=run.seed,
        iterations=run.iterations,
        history=run.history,
        **results,
    )
