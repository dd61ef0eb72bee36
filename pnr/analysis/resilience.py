"""How a plan holds up: against plans made for one kind of day, and against the loss of a site."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from pnr.analysis.plans import Scorer, narrowed, new_sites
from pnr.location.choice import NestedLogit
from pnr.location.plan import Plan
from pnr.tables.instance import Instance


@dataclass(frozen=True, eq=False)
class Comparison:
    """`plans` has a row a plan, and `riders` a row for each plan in each scenario. The rest are riders a day.

    `gain` is what planning for all scenarios wins over planning for the first. `information` is what knowing the
    scenario before building would add, and `information_bound` the most that it can be, if every solve had a bound.
    """

    plans: pd.DataFrame
    riders: pd.DataFrame
    gain: float
    information: float
    information_bound: float | None


def compare_plans(scorer: Scorer, overall: Mapping[str, Plan], own: Mapping[str, Plan]) -> Comparison:
    """Score in every scenario the `overall` plans, by objective, and each scenario's `own`.

    A solver stops within a gap, so each question takes the best answer among all the plans. Neither value can then
    be negative.
    """
    found = [plan.open for plan in (*overall.values(), *own.values())]
    scores = pd.DataFrame([scorer.riders(sites) for sites in found])
    expected = scores @ scorer.probability
    # Ties go to the first plan, so a scenario that is indifferent shows no gain.
    leader = scores.reset_index(drop=True).idxmax()
    rows = [("objective", name, place) for place, name in enumerate(overall)]
    rows += [("scenario", name, int(leader[name])) for name in own]
    plans, riders = [], []
    for kind, name, place in rows:
        built = new_sites(scorer.instance, found[place])
        plans.append(
            {
                "kind": kind,
                "made_for": name,
                "riders": expected.iloc[place],
                "worst_share": scorer.worst_share(found[place]),
                "cost": built.cost.sum(),
                "other_sites": int((~built.site.isin(found[0])).sum()),
                "open": " ".join(found[place]),
            }
        )
        day = pd.DataFrame({"riders": scores.iloc[place], "loss": scores.max() - scores.iloc[place]})
        riders.append(day.assign(kind=kind, made_for=name, share=day.riders / scorer.trips).reset_index())
    best, bounds = expected.max(), pd.Series({name: plan.upper_bound for name, plan in own.items()}, dtype=float)
    information = max(float(scores.max() @ scorer.probability - best), 0.0)
    return Comparison(
        plans=pd.DataFrame(plans),
        riders=pd.concat(riders)[["kind", "made_for", "scenario", "riders", "share", "loss"]],
        gain=float(best - expected.iloc[leader.iloc[0]]),
        information=information,
        information_bound=None if bounds.isna().any() else max(float(bounds @ scorer.probability - best), information),
    )


def closure_losses(instance: Instance, choice: NestedLogit, sites: Sequence[str]) -> pd.DataFrame:
    """Return the expected riders `lost` if each open site closes, once its riders have chosen again."""
    plan = narrowed(instance, sites)
    scorer = Scorer(replace(plan, sites=plan.sites.assign(existing=False)), choice)
    ids = plan.sites.site.tolist()
    riders = scorer.expected(ids)
    lost = [max(riders - scorer.expected(set(ids) - {site}), 0.0) for site in ids]
    losses = plan.sites[["site", "role"]].assign(lost=lost)
    return losses.assign(lost_share=losses.lost / (riders or 1.0)).sort_values("lost", ascending=False, kind="stable")
