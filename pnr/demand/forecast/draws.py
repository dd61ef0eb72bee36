"""Fresh draws of the forecast's errors, under each of which today's lots and a plan's fill again."""

from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

import numpy as np
from scipy.special import ndtri
from scipy.stats import qmc

from pnr.demand.choice import NestedLogit
from pnr.demand.expected_use import (
    DEVIATIONS,
    multiples,
    response_table,
    responses,
    station_numbers,
    with_errors,
)
from pnr.demand.forecast.folding import on_median_demand
from pnr.demand.market import Market
from pnr.demand.options import Solution
from pnr.demand.outcome import Outcome
from pnr.settings.forecast import Forecasting
from pnr.support.arrays import Floats
from pnr.support.jit import in_threads
from pnr.tables.instance import Instance

T = TypeVar("T")
DRAWS = 128
_TOLERANCE = 1e-4


def _drawn_minutes(market: Market, plan: Solution, settings: Forecasting, seed: int) -> Floats:
    """Return the minutes that each draw adds at each pickup. The lots of a station err together."""
    options = market.options
    option = np.where(options.today.option >= 0, options.today.option, plan.option)
    option = option[option >= 0]
    scenario = int(market.probability.argmax())
    table = with_errors(response_table(market, scenario, options.service[option]), market.instance, settings)
    station = station_numbers(market.instance, options.pickups)
    # Every pickup has its own draws, built or not, so that two plans meet the same errors.
    deviations = ndtri(qmc.LatinHypercube(len(options.pickups) + 1, seed=seed).random(DRAWS))
    deviations = np.clip(deviations, DEVIATIONS[0], DEVIATIONS[-1])
    shared = multiples(deviations[:, -1], *settings.region_error)
    counted = market.instance.sites.set_index("site").reindex(options.pickups, columns=["counted"]).counted.eq(True)
    minutes = np.zeros((DRAWS, len(options.pickups)))
    if not counted.any():
        # All lots then rise and fall together, and so take no riders from one another.
        minutes -= np.log(shared)[:, None] / market.choice.theta
        shared = np.ones(DRAWS)
    for errors, response in responses(table):
        place = options.pickups.get_loc(errors.pickup)
        if response.is_served:
            drawn = multiples(deviations[:, station[place]], errors.demand_low, errors.demand_high, errors.demand_least)
            drawn *= 1 if counted[errors.pickup] else shared
            minutes[:, place] += response.minutes_for(drawn, options.minutes[option[options.pickup[option] == place]])
    return minutes


def draw_outcomes(
    instance: Instance,
    choice: NestedLogit,
    sites: Sequence[str],
    options: Mapping[str, str],
    settings: Forecasting,
    summary: Callable[[Market, Outcome, Outcome], T],
    seed: int = 0,
    threads: int = 1,
) -> list[T]:
    """Return a `summary` of the market, the plan's outcome and today's, under each draw.

    Args:
        instance: The one that the plan was made on.
        choice: How travellers choose.
        sites: The plan's open sites.
        options: Its option by pickup.
        settings: The errors of the lots that have none of their own, and of the region.
        summary: What to keep of a draw.
        seed: For the draws.
        threads: How many to use. The draws do not depend on it.
    """
    market = Market(on_median_demand(instance), choice)
    plan = market.options.solution(sites, options)
    usual = [market.settle(solution) for solution in (plan, market.options.today)]

    def draw(minutes: Floats) -> T:
        planned, today = (Outcome(market, market.settle(near.solution, near, minutes, _TOLERANCE)) for near in usual)
        return summary(market, planned, today)

    return in_threads(draw, _drawn_minutes(market, plan, settings, seed), threads)
