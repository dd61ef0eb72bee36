"""What it takes to run a plan, and to build it."""

import pandas as pd
from pydantic import BaseModel

from pnr.analysis.fleet import daily_costs, fleet_by_scenario, route_service, shuttles_to_buy
from pnr.analysis.staging import build_order
from pnr.folders import Files, Folder, files_of
from pnr.location.choice import logit_of
from pnr.settings.analysis import Operation
from pnr.settings.model import Choice, Solver


class ServiceDay(BaseModel):
    """One scenario, with the length of its period and the folder of its travel times."""

    name: str
    probability: float
    hours: float
    times: Folder

    def rides(self, slowness: float) -> pd.DataFrame:
        """Return each route's `shuttle_minutes`. A ride that has a wait of its own is on existing transit."""
        ride = self.times.table("ride")
        minutes = float("nan") if "wait_minutes" in ride else ride.minutes * slowness
        kept = ride[[name for name in ("pickup", "dropoff", "line") if name in ride]]
        return kept.assign(scenario=self.name, hours=self.hours, shuttle_minutes=minutes)


def size_fleet(*, plan: Folder, days: list[ServiceDay], slowness: float, settings: Operation) -> Files:
    rides = pd.concat(day.rides(slowness) for day in days)
    service = route_service(plan.table("riders").merge(rides), settings)
    periods = pd.DataFrame({"scenario": day.name, "probability": day.probability, "hours": day.hours} for day in days)
    fleet = fleet_by_scenario(service, periods.set_index("scenario"), settings)
    costs = daily_costs(fleet, plan.facts("plan")["cost"], settings)
    return files_of(
        {"service": service, "fleet": fleet.reset_index(), "costs": costs.reset_index(names="item")},
        shuttles=shuttles_to_buy(fleet),
        cost_per_rider=costs.per_rider.dropna().get("total"),
    )


def order_building(
    *, instance: Folder, choice: Choice, plan: Folder, limits: list[float], solver: Solver, seed: int
) -> Files:
    tables, logit = instance.instance(), logit_of(choice)
    stages, sites = build_order(tables, logit, plan.facts("plan")["open"], limits, solver, seed)
    return files_of({"stages": stages, "sites": sites})
