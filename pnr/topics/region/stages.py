"""Today's lots and the plan's, on the merged zones and on all of them."""

import numpy as np
import pandas as pd

from pnr.city.region.costs import zone_matrices
from pnr.demand.choice import NestedLogit
from pnr.demand.competition import Competition
from pnr.demand.market import Market
from pnr.demand.minutes import lot_minutes
from pnr.demand.outcome import Outcome
from pnr.demand.utility import Utility
from pnr.settings.model import Costs, Limits
from pnr.support.jit import in_threads
from pnr.topics.city.arguments import ScenarioInputs
from pnr.topics.city.results import CityInstance, PreparedSites, TravelTimes
from pnr.topics.result import Result, result
from pnr.topics.solve.results import Solved

# Riders may miss a full lot's capacity by this share.
_TOLERANCE = 5e-4


@result
class FullZoneScore(Result):
    """One scenario's `lots`: each `pickup`'s riders `merged_today`, `merged_plan`, `full_today` and `full_plan`.

    `drives` has the `km` of each drive to a lot between all zones, with its `riders`: today's, or else the plan's.
    """

    lots: pd.DataFrame
    drives: pd.DataFrame


def _in_force(market: Market, outcome: Outcome) -> pd.DataFrame:
    """Return each pickup's `capacity`, and the `minutes` of its own, which are infinite if it takes nobody."""
    options = market.options
    chosen = outcome.solution.chosen[options.capacity[outcome.solution.chosen] > 0]
    columns = {"minutes": options.minutes[chosen], "capacity": options.capacity[chosen]}
    lots = pd.DataFrame(columns, options.pickups[options.pickup[chosen]]).reindex(options.pickups, fill_value=np.inf)
    return lots.assign(minutes=lots.minutes + lot_minutes(market.instance))


def score_full_zones(
    *,
    plan: Solved,
    instance: CityInstance,
    scenario: ScenarioInputs,
    journeys: TravelTimes | None,
    sites: PreparedSites,
    costs: Costs,
    limits: Limits,
    threads: int = 1,
) -> FullZoneScore:
    region = scenario.trips.region
    assert region
    best = plan.plan
    scale = instance.minute_scale
    market = Market(instance.instance.only(scenario.name), NestedLogit(best.theta, best.nest))
    choice = NestedLogit(best.theta * scale, best.nest)
    pickups = sites.sites[sites.sites.role == "pickup"]
    # An option holds its own fee.
    has_options = pickups.site.isin(market.instance.offered.pickup)
    pickups = pickups.assign(fee=pickups.fee.fillna(costs.lot_fee).mask(has_options, 0.0))
    utility = Utility(costs, {name: value / scale for name, value in market.instance.coefficients.values.items()})
    full = (journeys.full if journeys else {}) | scenario.times.full
    zones = zone_matrices(region, full, pickups, utility, limits, choice.theta)
    demand = zones.demand(choice, scenario.trip_factor)
    lots = pd.DataFrame(index=pd.Index(pickups.site, name="pickup"))
    merged = {"today": market.score(), "plan": market.score(best.open, best.options)}

    def on_all_zones(outcome: Outcome) -> tuple[pd.Series, Competition]:
        in_force = _in_force(market, outcome).loc[lots.index]
        competition = zones.competition(demand, choice, in_force.minutes.to_numpy() / scale)
        opened = in_force[np.isfinite(in_force.minutes)]
        start = market.per_minute * outcome.price.loc[scenario.name, opened.index].to_numpy()
        settled = competition.settled(opened.capacity.to_numpy(copy=True), start, _TOLERANCE)
        return pd.Series(settled.riders, opened.index), competition.shifted(settled.log_z)

    settled = dict(zip(merged, in_threads(on_all_zones, merged.values(), threads), strict=True))
    for name, (riders, _) in settled.items():
        lots[f"merged_{name}"] = merged[name].riders.loc[scenario.name]
        lots[f"full_{name}"] = riders
    _, competition = settled["today" if merged["today"].expected_riders else "plan"]
    drives = pd.DataFrame({"km": demand.access_km, "riders": competition.tally().by_leg})
    return FullZoneScore(lots=lots[lots.index.isin(best.open)].fillna(0.0).reset_index(), drives=drives)
