"""What is proved of a plan, and within which limits."""

import math

from pnr.location.run import in_words
from pnr.report.blocks import Fact
from pnr.report.words import AIMS, amount, counted, gap_percent, limits, proof_fact, rough_money, rounded_up
from pnr.topics.recommendation.city_plan import CityPlan


def gap_fact(best: CityPlan) -> Fact:
    is_gain = best.plan.today or (best.scored and best.scored.riders_today)
    objective = AIMS[best.plan.maximises]
    most = f"gain in {objective}" if is_gain else "plan"
    return proof_fact(best.plan.gain_gap, f"the best possible {most}, in the model")


def _draws_nobody(best: CityPlan) -> str:
    """Return the words after "no plan" if the bound shows that none gains a rider."""
    plan = best.plan
    today = plan.objective if best.builds_nothing else plan.today or 0.0
    if plan.maximises != "expected" or plan.upper_bound is None or plan.upper_bound - today >= 1:
        return ""
    return f"on offer {limits(plan, best.study.currency)} draws even 1 rider{' more than today' if today >= 1 else ''}"


def opening(best: CityPlan) -> str:
    """Return what comes before any advice to build: why to build nothing, and no more than the bound shows."""
    nobody = _draws_nobody(best)
    if not best.builds_nothing:
        return f"No plan {nobody}. The best of them is this." if nobody else ""
    within = limits(best.plan, best.study.currency)
    which = f"on offer {within}" if best.plan.gap == 0 else f"was found {within} that"
    no_better = f"{which} beats today on {AIMS[best.plan.maximises]}"
    return f"Build nothing: no plan {nobody or no_better}."


def _in_words(best: CityPlan, value: float) -> str:
    """Return a value of the plan's objective, without the decimals that a forecast cannot support."""
    if best.plan.maximises == "net-benefit":
        return f"a net benefit of {rough_money(value, best.study.currency)} a year"
    return f"{amount(value)} riders" if best.plan.maximises == "expected" else in_words(best.plan.maximises, value)


def proof(best: CityPlan) -> str:
    """Say how far from the best a plan can be."""
    plan = best.plan
    said = [] if plan.maximises == "expected" else [f"The plan is chosen for its {AIMS[plan.maximises]}."]
    gap = plan.gain_gap
    if plan.upper_bound is None or gap is None:
        said.append(f"The {plan.method} method gives no proof of how close this plan is to the best.")
    else:
        options = len(best.decision.instance.instance.offered)
        offer = counted(options, "option") if options else counted(len(best.sites), "candidate site")
        claim = "does better"
        if gap > 0:
            most = math.ceil(plan.upper_bound) if plan.upper_bound >= 10 else plan.upper_bound
            most = rounded_up(most) if plan.maximises == "net-benefit" and most > 0 else most
            claim = f"exceeds {_in_words(best, most)}. This one has {_in_words(best, plan.objective)}"
        said.append(f"It is proved that no plan of the {offer} offered, {limits(plan, best.study.currency)}, {claim}.")
        if gap > 0 and plan.today and not best.builds_nothing:
            said.append(f"Its gain over today is within {gap_percent(gap)} of the most possible.")
        said.append("The proof takes the model's forecast as given, and a site or size not offered may do better.")
    if plan.status == "time-limit":
        said.append("The time limit stopped the solver, so another machine may find another plan.")
    return " ".join(said)
