"""Congested times fed back into the location model, until the plan stops changing."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from pnr.analysis.plans import Scorer, best_plan, only_in
from pnr.city import costs as generalised
from pnr.city.times import TRANSIT_RIDE, road_times
from pnr.location.plan import Plan
from pnr.network.city.effect import traffic_effect
from pnr.settings.inputs import Area
from pnr.settings.model import Limits, Solver
from pnr.settings.options import Offer
from pnr.support.arrays import Floats
from pnr.support.errors import located
from pnr.support.progress import log
from pnr.topics.calibration.stages import Fit, calibrated
from pnr.topics.city.arguments import ScenarioInputs
from pnr.topics.city.instance import loaded_scenarios, with_congested_area
from pnr.topics.traffic.arguments import PlannedCity, RoadScenario
from pnr.topics.traffic.results import AssignedTraffic, Feedback
from pnr.topics.traffic.stages import city_in, roads_in


def _congested(
    city: PlannedCity, scenario: ScenarioInputs, minutes: Floats | None, threads: int
) -> generalised.ScenarioLegs:
    demand = scenario.trips.demand
    legs = dict(scenario.times.legs)
    if isinstance(scenario, RoadScenario) and minutes is not None:
        roads = roads_in(city, scenario)
        slowed = replace(roads, links=roads.links.assign(minutes=minutes))
        by_timetable = {"ride": legs["ride"]} if "lines" in legs and TRANSIT_RIDE not in legs else {}
        legs |= road_times(slowed, demand, city.sites.sites, threads, lines="onward" in legs) | by_timetable
    return generalised.ScenarioLegs(scenario.name, scenario.probability, scenario.trip_factor, demand, legs)


def _minutes_under(
    city: PlannedCity, scenarios: list[ScenarioInputs], plan: Plan, threads: int
) -> Iterator[tuple[str, Floats]]:
    """Yield each scenario that has traffic, by name, with its roads' minutes under a plan."""
    for scenario in scenarios:
        if isinstance(scenario, RoadScenario) and (effect := traffic_effect(city_in(city, scenario, plan), threads)):
            yield scenario.name, effect.tables["roads"].minutes.to_numpy()


def feed_back_congestion(
    *,
    city: PlannedCity,
    scenarios: list[ScenarioInputs],
    first: dict[str, AssignedTraffic],
    limits: Limits,
    offer: Offer | None,
    congested_area: Area | None,
    solver: Solver,
    fit: Fit | None,
    rounds: int,
    threads: int = 1,
) -> Feedback:
    recommended = plan = city.plan.plan
    # The options stay those of the study, so that each round's plan can be scored in the next.
    supply = None
    if offer:
        supply = generalised.supply_of(loaded_scenarios(scenarios), city.sites.sites, city.costs, limits, offer)
    seen = {name: [traffic.tables["roads"].minutes.to_numpy()] for name, traffic in first.items() if traffic.tables}
    rows = []
    logit = city.instance.logit(city.choice)
    forecasting = city.instance.instance.coefficients.forecasting
    for number in range(1, rounds + 1):
        if number > 1:
            for name, under_plan in _minutes_under(city, scenarios, plan, threads):
                seen[name].append(under_plan)
        # The mean over all rounds damps the swing between two plans.
        minutes = {name: np.mean(each, axis=0) for name, each in seen.items()}
        loaded = [_congested(city, scenario, minutes.get(scenario.name), threads) for scenario in scenarios]
        instance = generalised.build_instance(loaded, city.sites.sites, city.costs, limits, supply, forecasting)
        instance = with_congested_area(instance, scenarios, city.sites, congested_area, city.roads)
        instance = calibrated(instance, fit, city.choice, logit.theta)
        before = plan
        with located("solve"):
            plan = best_plan(instance, logit, solver, city.seed, threads, or_nothing=False)
        scorer = Scorer(instance, logit)
        opened = only_in(plan, before)
        closed = only_in(before, plan)
        rows.append(
            {
                "round": number,
                "opened": ", ".join(opened),
                "closed": ", ".join(closed),
                "riders": scorer.expected(plan.open, plan.options),
                "recommended_riders": scorer.expected(recommended.open, recommended.options),
            }
        )
        log.info("Feedback round %d: %d sites opened, %d closed", number, len(opened), len(closed))
        if settled := not (opened or closed):
            break
    return Feedback(plan=plan, rounds=pd.DataFrame(rows), settled=settled)
