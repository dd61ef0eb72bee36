"""What the stages of a city hand on."""

from dataclasses import field
from typing import Annotated

import pandas as pd

from pnr.city.region.times import FullLegs
from pnr.city.region.zones import Region
from pnr.city.trips import Demand
from pnr.demand.choice import NestedLogit, logit_of
from pnr.readers.instance import instance_files, read_instance
from pnr.settings.model import Choice
from pnr.tables.instance import Instance
from pnr.tables.roads import Roads
from pnr.tables.timetable import Timetable
from pnr.topics.result import Codec, Result, result


@result
class PreparedRoads(Result):
    roads: Roads


@result
class PreparedTrips(Result):
    """The `demand`, and the outline of the destination area in the roads' metres.

    With no area, `demand` is that of the merged zones, and `region` has the trips between all of them.
    """

    demand: Demand
    area_wkt: str
    region: Region | None = None


@result
class PreparedSites(Result):
    """The `sites`, and the `landmarks` that name them and give the map its bearings.

    `left_out` has the ids and names of the listed sites that are off the map. `added` has the ids of the last
    sites, if they are pickups that were added to a finished study.
    """

    sites: pd.DataFrame
    landmarks: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=["kind", "name", "shape"]))
    left_out: tuple[str, ...] = ()
    added: tuple[str, ...] = ()


@result
class PreparedTimetable(Result):
    """The `timetable`, the `walks` between its stops, and its `stations`."""

    timetable: Timetable
    walks: pd.DataFrame
    stations: pd.DataFrame


@result
class RecordedSpeeds(Result):
    """The tables of `pnr.city.recorded.speeds.ScenarioSpeeds`."""

    minutes: pd.DataFrame
    coverage: pd.DataFrame
    profiles: pd.DataFrame

    def of(self, scenario: str) -> pd.DataFrame:
        """Return each link's `minutes` in one scenario."""
        return self.minutes[scenario].to_frame("minutes")


@result
class TravelTimes(Result):
    """One scenario's `legs` in plain minutes and kilometres, such as `car`, `drive`, `ride` and `walk`.

    With no area, those join merged zones, and `full` has the legs that this job found between all of them.
    If it is made from speed records, `recorded` has the `minutes` that those give each link.
    """

    legs: dict[str, pd.DataFrame]
    full: FullLegs = field(default_factory=dict)
    recorded: pd.DataFrame | None = None


@result
class CityInstance(Result):
    """The `instance`, the `fates` of the input's trips, and the `minute_scale` that calibration applied.

    A calibration with lots that fill scales no minutes, and gives its `fitted` choice model instead.
    Where no trip has a route, `why_no_route` says which limit to raise.
    """

    instance: Annotated[Instance, Codec(instance_files, read_instance)]
    fates: pd.DataFrame
    minute_scale: float = 1.0
    fitted: NestedLogit | None = None
    why_no_route: str = ""

    def logit(self, choice: Choice) -> NestedLogit:
        """Return the choice model that holds on this instance: the fitted one, or else the study's."""
        return self.fitted or logit_of(choice)
