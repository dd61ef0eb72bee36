"""The order in which to build a plan when its budget arrives in stages."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import pandas as pd

from pnr.analysis.plans import Scorer, best_plan, limit_used, narrowed, new_sites
from pnr.location.choice import NestedLogit
from pnr.settings.model import Solver
from pnr.tables.instance import Instance

# The best sites among some, under a limit, given those that are built already.
Choose = Callable[[set[str], float, set[str]], set[str]]


def _forwards(choose: Choose, final: set[str], limits: Sequence[float]) -> list[set[str]]:
    stages: list[set[str]] = [set()]
    for limit in limits:
        stages.append(choose(final, limit, stages[-1]))
    return [*stages[1:], final]


def _backwards(choose: Choose, final: set[str], limits: Sequence[float]) -> list[set[str]]:
    stages = [final]
    for limit in reversed(limits):
        stages.insert(0, choose(stages[0], limit, set()))
    return stages


def build_order(
    instance: Instance,
    choice: NestedLogit,
    sites: Sequence[str],
    limits: Sequence[float],
    solver: Solver,
    seed: int = 0,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the stages that lead to some sites, and the stage of each new site. `limits` are rising totals.

    They are of the kind of the solver's limit. Each stage is solved given the one before it, and again given the one
    after it. The order with more riders over all stages wins.
    """
    name = "count" if solver.limit[0] == "count" else "budget"
    if solver.limit[0] == "budget_share":
        whole = limit_used(instance, instance.sites.site, "budget")
        limits = [share * whole for share in limits]
    plan = narrowed(instance, sites)
    final, scorer = set(new_sites(plan, sites).site), Scorer(plan, choice)

    def choose(among: set[str], limit: float, built: set[str]) -> set[str]:
        rest = narrowed(plan, among)
        rest = replace(rest, sites=rest.sites.assign(existing=rest.sites.existing | rest.sites.site.isin(built)))
        left = max(limit - limit_used(plan, built, name), 0)
        kept = solver.model_dump(include={"gap", "effort", "time_limit"})
        return set(best_plan(rest, choice, Solver(**kept | {name: left}), seed).open) & final

    ways = [_forwards, _backwards] if len(limits) > 2 else [_forwards]
    orders = [way(choose, final, limits[:-1]) for way in ways]
    order = max(orders, key=lambda stages: sum(map(scorer.expected, stages)))
    stages = pd.DataFrame(
        {
            "stage": range(1, len(order) + 1),
            "limit": limits,
            "cost": [limit_used(plan, stage, "budget") for stage in order],
            "riders": list(map(scorer.expected, order)),
        }
    )
    built = new_sites(plan, sites)[["site", "role", "cost"]]
    first = [1 + sum(site not in stage for stage in order) for site in built.site]
    return stages, built.assign(stage=pd.array(first, int)).sort_values("stage", kind="stable")
