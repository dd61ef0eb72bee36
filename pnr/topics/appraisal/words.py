"""The verdict, as the first screen, the brief and the what-if page say it."""

import math

import pandas as pd

from pnr.analysis.appraisal import Appraisal
from pnr.report.blocks import Fact
from pnr.report.words import limits, money, rough_money, rounded_up
from pnr.topics.appraisal.stages import Appraised

# Another plan is worth a word once it gains this share of the recommended plan's cost more.
_WORTH_A_WORD = 0.02
_SWITCHES = {"riders": "the riders gained", "costs": "costs", "value_of_time": "the value of time"}
# Past this rise, a multiple reads better than a percentage.
_MANY_TIMES = 2.0
_STEP_OF_CHANCE = 0.05


def verdict(appraisal: Appraisal, currency: str) -> str:
    """Say in one sentence whether a plan pays."""
    if appraisal.changes_nothing:
        return "Building nothing has no benefit and no cost."
    net = rough_money(abs(appraisal.net_benefit), currency)
    if appraisal.pays:
        return f"It pays: benefits exceed costs by {net} a year."
    return f"It does not pay: costs exceed benefits by {net} a year."


def chance(net_benefits: pd.Series) -> str:
    """Say how likely a plan is to pay, given its net benefit under each draw of the forecast."""
    share = (net_benefits > 0).mean()
    # So few draws tell no smaller step apart.
    rounded = round(share / _STEP_OF_CHANCE) * _STEP_OF_CHANCE
    likely = f"about {rounded:.0%}"
    if not _STEP_OF_CHANCE <= share <= 1 - _STEP_OF_CHANCE:
        likely = f"under {_STEP_OF_CHANCE:.0%}" if share < _STEP_OF_CHANCE else f"over {1 - _STEP_OF_CHANCE:.0%}"
    return f"The chance that it pays is {likely}, if costs do not overrun."


def turns_on_parking(appraisal: Appraisal, currency: str) -> str:
    """Say so if another judgement of what a freed space is worth would turn the verdict."""
    if math.isnan(share := appraisal.break_even_parking_cost_share):
        return ""
    fees = -appraisal.benefits["parking_revenue"]
    return (
        f"The verdict turns on parking at the destinations, where drivers pay {rough_money(abs(fees), currency)} a "
        f"year {'less' if fees > 0 else 'more'}: the plan pays only if {'over' if fees > 0 else 'under'} {share:.0%} "
        f"of that price is a real cost, and the study counts {appraisal.prices.parking_cost_share:.0%}."
    )


def no_plan_pays(appraised: Appraised, currency: str) -> str:
    """Say what is known under the study's limits, and name the least larger budget at which a plan was found to pay."""
    within = limits(appraised.best_plan, currency)
    if appraised.bound is not None and appraised.bound <= 0:
        said = f"No plan {within} pays. That is proved for the options on offer, at these prices and this forecast."
    else:
        said = f"No plan was found {within} that pays at these prices: building nothing did best."
    if larger := next((row for row in appraised.by_limit if row.best.pays), None):
        limit = money(larger.budget, currency) if appraised.best_plan.count is None else f"{larger.limit:g}"
        said += f" At a limit of {limit} one does pay, by {rough_money(larger.best.net_benefit, currency)} a year."
    if (parking := appraised.paying_by_parking) and math.isnan(appraised.own.break_even_parking_cost_share):
        said += (
            f" One would pay if over {parking.break_even_parking_cost_share:.0%} of the price of parking at the "
            f"destinations were a real cost, of which the study counts {parking.prices.parking_cost_share:.0%}."
        )
    return said


def most_to_gain(appraised: Appraised, currency: str) -> str:
    """Give the bound on the net benefit, unless `no_plan_pays` has it."""
    if appraised.bound is None or appraised.bound <= 0:
        return ""
    return (
        f"It is proved that, as the model forecasts it, no plan on offer {limits(appraised.best_plan, currency)} has a "
        f"net benefit above {rough_money(rounded_up(appraised.bound), currency)} a year."
    )


def alternative(appraised: Appraised, currency: str) -> str:
    """Say whether another plan pays better than the recommended one. It is empty if none does."""
    own = appraised.own
    best = appraised.best
    if not best.pays or (own.pays and best.net_benefit - own.net_benefit <= _WORTH_A_WORD * own.cost):
        return ""
    return (
        f"{'A smaller' if best.cost < own.cost else 'Another'} plan {'pays better' if own.pays else 'does pay'}: "
        f"{rough_money(best.net_benefit, currency)} a year net, for {rough_money(best.capital, currency)} to build."
    )


def ratio_fact(appraisal: Appraisal, currency: str) -> Fact:
    ratio = appraisal.benefit_cost_ratio
    benefit, cost = (rough_money(value, currency) for value in (appraisal.benefit, appraisal.cost))
    # A plan that falls just short must not read as 1.00.
    value = "–" if math.isnan(ratio) else f"{ratio if appraisal.pays else min(ratio, 0.99):z.2f}"
    return "Benefit-cost ratio", value, f"benefits of {benefit} and costs of {cost} a year"


def _switch(change: float) -> str:
    """Return a switching value in words, such as "fall by 20%"."""
    if change > _MANY_TIMES:
        return f"be {1 + change:,.1f} times as high"
    return f"{'rise' if change > 0 else 'fall'} by {abs(change):.{0 if abs(change) >= 0.01 else 1}%}"


def switching(appraisal: Appraisal) -> str:
    """Say how far riders, costs or the value of time can move before the verdict turns."""
    moves = [(_SWITCHES[name], change) for name, change in appraisal.switching.items()]
    turning = [f"{noun} would have to {_switch(change)}" for noun, change in moves if not math.isnan(change)]
    fixed = [noun for noun, change in moves if math.isnan(change)]
    goal = "stop paying" if appraisal.pays else "pay"
    said = [f"For the plan to {goal}, {', or '.join(turning)}."] if turning else []
    said += [f"No change in {' or '.join(fixed)} alone would turn the verdict."] if fixed else []
    return " ".join(said)
