"""How a plan holds up: against plans made for one scenario, and against the loss of a site."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pnr.analysis.plans import Options, Scorer, differs, narrowed, works
from pnr.demand.choice import NestedLogit
from pnr.demand.market import Market
from pnr.demand.outcome import Outcome
from pnr.location.plan import Plan
from pnr.support.jit import in_threads
from pnr.tables.instance import Instance, with_own_tables

# Each closed drop-off needs a model of its own.
_MOST_DROPOFFS = 25
# After a closure, riders may miss a full lot's capacity by this share.
_TOLERANCE = 1e-7


@dataclass(frozen=True, eq=False)
class ScenarioComparison:
    """`plans` has a row a plan, and `riders` a row for each plan in each scenario. The rest are riders a day.

    `gain` is what planning for all scenarios wins over planning for the first. `information` is what knowing the
    scenario before building would add, and `information_bound` the most that it can be, if every solve had a bound.
    """

    plans: pd.DataFrame
    riders: pd.DataFrame
    gain: float
    information: float
    information_bound: float | None


def compare_plans(scorer: Scorer, overall: Mapping[str, Plan], own: Mapping[str, Plan]) -> ScenarioComparison:
    """Score in every scenario the `overall` plans, by objective, and each scenario's `own`.

    A solver stops within a gap, so each question takes the best answer among all the plans. Neither value can then
    be negative.
    """
    found = [*overall.values(), *own.values()]
    scores = pd.DataFrame([scorer.riders(plan.open, plan.options) for plan in found])
    expected = scores @ scorer.probability
    # Ties go to the first plan, so a scenario that is indifferent shows no gain.
    leader = scores.reset_index(drop=True).idxmax()
    rows = [("objective", name, place) for place, name in enumerate(overall)]
    rows += [("scenario", name, int(leader[name])) for name in own]
    plans = []
    riders = []
    for kind, name, place in rows:
        plan = found[place]
        built = works(scorer.instance, plan.open, plan.options)
        plans.append(
            {
                "kind": kind,
                "made_for": name,
                "riders": expected.iloc[place],
                "worst_share": scorer.worst_share(plan.open, plan.options),
                "cost": built.cost.sum(),
                "other_sites": sum(differs(site, plan, found[0]) for site in built.site),
                "open": " ".join(plan.open),
            }
        )
        scenario = pd.DataFrame({"riders": scores.iloc[place], "loss": scores.max() - scores.iloc[place]})
        riders.append(scenario.assign(kind=kind, made_for=name, share=scenario.riders / scorer.trips).reset_index())
    best = expected.max()
    bounds = pd.Series({name: plan.upper_bound for name, plan in own.items()}, dtype=float)
    information = max(float(scores.max() @ scorer.probability - best), 0.0)
    return ScenarioComparison(
        plans=pd.DataFrame(plans),
        riders=pd.concat(riders)[["kind", "made_for", "scenario", "riders", "share", "loss"]],
        gain=float(best - expected.iloc[leader.iloc[0]]),
        information=information,
        information_bound=None if bounds.isna().any() else max(float(bounds @ scorer.probability - best), information),
    )


def _riders_without_each(plan: Instance, choice: NestedLogit) -> tuple[float, dict[str, float]]:
    scorer = Scorer(replace(plan, sites=plan.sites.assign(existing=False)), choice)
    ids = plan.sites.site.tolist()
    return scorer.expected(ids), {site: scorer.expected(set(ids) - {site}) for site in ids}


def _riders_without_each_lot(
    plan: Instance, choice: NestedLogit, options: Options, dropoffs: int, threads: int
) -> tuple[float, dict[str, float]]:
    """A line runs on past a closed drop-off, but nobody gets off there."""
    market = Market(plan, choice)
    sites = plan.sites.site
    whole = market.score(sites, options)
    settled = market.settle(whole.solution)

    def riders_without(lot: str) -> float:
        minutes = np.where(market.options.pickups == lot, np.inf, 0.0)
        return Outcome(market, market.settle(whole.solution, settled, minutes, _TOLERANCE)).expected_riders

    lots = whole.riders.columns.tolist()
    left = dict(zip(lots, in_threads(riders_without, lots, threads), strict=True))
    busiest = whole.flows("dropoff").groupby("dropoff").riders.sum().nlargest(dropoffs).index if dropoffs else []
    for dropoff in busiest:
        without = with_own_tables(plan, egress=plan.egress[plan.egress.dropoff != dropoff])
        left[dropoff] = Market(without, choice).score(sites, options).expected_riders
    return whole.expected_riders, left


def closure_losses(
    instance: Instance,
    choice: NestedLogit,
    sites: Sequence[str],
    options: Options = None,
    *,
    dropoffs: bool = True,
    threads: int = 1,
) -> pd.DataFrame:
    """Return the expected riders `lost` if each open site closes, once its riders have chosen again.

    Where lots fill, only the busiest drop-offs are tried, and none unless `dropoffs` is true.
    """
    plan = narrowed(instance, sites, options)
    if instance.options is None:
        riders, left = _riders_without_each(plan, choice)
    else:
        riders, left = _riders_without_each_lot(plan, choice, options, _MOST_DROPOFFS if dropoffs else 0, threads)
    losses = plan.sites.loc[plan.sites.site.isin(left), ["site", "role"]]
    losses = losses.assign(lost=[max(riders - left[site], 0.0) for site in losses.site])
    return losses.assign(lost_share=losses.lost / (riders or 1.0)).sort_values("lost", ascending=False, kind="stable")
