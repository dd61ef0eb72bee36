"""Today's lots and the plan's, on the merged zones and on all of them."""

import numpy as np
import pandas as pd

from pnr.demand.choice import NestedLogit
from pnr.demand.market import Market
from pnr.demand.outcome import Outcome
from pnr.support.arrays import Floats
from pnr.support.jit import in_threads
from pnr.tables.instance import in_scenario
from pnr.topics.city.arguments import ZoneInputs
from pnr.topics.city.instance import loaded_zones
from pnr.topics.city.results import CityInstance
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


def score_full_zones(*, plan: Solved, instance: CityInstance, zones: ZoneInputs, threads: int = 1) -> FullZoneScore:
    best = plan.plan
    scale = instance.minute_scale
    market = Market(in_scenario(instance.instance, zones.scenario.name), NestedLogit(best.theta, best.nest))
    choice = NestedLogit(best.theta * scale, best.nest)
    all_zones = loaded_zones(zones)
    matrices = all_zones.matrices(market.instance, choice.theta, scale=scale)
    merged = {"today": market.score(), "plan": market.score(best.open, best.options)}

    def on_all_zones(outcome: Outcome) -> tuple[Floats, Floats]:
        """Return each pickup's riders, and its minutes with its price."""
        lots = all_zones.in_force(market, outcome)
        minutes = lots.minutes.to_numpy() / scale
        guess = lots.price.to_numpy() / scale
        riders, prices = matrices.settled(choice, minutes, lots.capacity.to_numpy(), guess, _TOLERANCE)
        return riders, minutes + prices

    settled = dict(zip(merged, in_threads(on_all_zones, merged.values(), threads), strict=True))
    lots = pd.DataFrame(index=pd.Index(all_zones.pickups.site, name="pickup"))
    for name, (riders, _) in settled.items():
        lots[f"merged_{name}"] = merged[name].riders.iloc[0]
        lots[f"full_{name}"] = riders
    _, minutes = settled["today" if merged["today"].expected_riders else "plan"]
    by_leg = [competition.tally().by_leg for _, competition in matrices.competitions(choice, minutes)]
    km = all_zones.legs["drive"]["km"][np.isfinite(matrices.access)]
    drives = pd.DataFrame({"km": km.astype(float), "riders": np.concatenate(by_leg)})
    return FullZoneScore(lots=lots[lots.index.isin(best.open)].fillna(0.0).reset_index(), drives=drives)
