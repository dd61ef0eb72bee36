"""Congestion with and without the plan, a job a scenario."""

from collections.abc import Sequence

import pandas as pd
from pydantic import BaseModel

from pnr.city.scenarios import roads_under
from pnr.folders import Files, Folder, files_of, inside
from pnr.location.choice import logit_of
from pnr.network.city.day import CityDay
from pnr.network.city.effect import traffic_effect
from pnr.readers.network import network_files
from pnr.settings.model import Choice, Costs
from pnr.settings.scenarios import Conditions
from pnr.settings.traffic import Traffic
from pnr.stages.instance import DayInputs
from pnr.stages.prepare import demand_in
from pnr.tables.roads import Roads


class RoadDay(DayInputs):
    """A scenario whose times come from the roads."""

    conditions: Conditions
    hours: float


class City(BaseModel):
    """What all scenarios share."""

    roads: Folder
    sites: Folder
    instance: Folder
    plan: Folder
    spaces: Folder | None
    riders_per_space: float
    costs: Costs
    choice: Choice
    settings: Traffic
    seed: int

    def roads_on(self, day: RoadDay) -> Roads:
        return roads_under(self.roads.roads(), day.conditions, day.name)

    def on(self, day: RoadDay, open_sites: Sequence[str]) -> CityDay:
        """Return a scenario under a plan."""
        return CityDay(
            name=day.name,
            roads=self.roads_on(day),
            demand=demand_in(day.trips),
            trip_factor=day.trip_factor,
            hours=day.hours,
            legs={name: day.times.table(name) for name in ("ride", "lines") if any(day.times.root.glob(f"{name}.*"))},
            instance=self.instance.instance().only(day.name),
            minute_scale=self.instance.facts().get("minute_scale", 1.0),
            choice=logit_of(self.choice),
            sites=self.sites.table("sites"),
            open=open_sites,
            spaces=self.spaces.table("spaces").set_index("site").spaces if self.spaces else pd.Series(dtype=float),
            riders_per_space=self.riders_per_space,
            costs=self.costs,
            settings=self.settings,
            seed=self.seed,
        )


def assign_traffic(*, city: City, day: RoadDay, threads: int) -> Files:
    scenario = city.on(day, city.plan.facts("plan")["open"])
    if (effect := traffic_effect(scenario, threads)) is None:
        return files_of({})
    network = inside("network", network_files(effect.network))
    return network | files_of(effect.tables, theta=scenario.theta, constants=effect.constants, notes=effect.notes)
