"""The scenario-weighted instance."""

import numpy as np
from pydantic import BaseModel

from pnr.city import costs as generalised
from pnr.folders import Files, Folder, files_of, instance_folder
from pnr.location.choice import NestedLogit
from pnr.location.routes import build_routes
from pnr.settings.model import Costs, Limits
from pnr.stages.prepare import demand_in


class DayInputs(BaseModel):
    """One scenario, with the folders of its trips and its travel times."""

    name: str
    probability: float
    trip_factor: float
    trips: Folder
    times: Folder


def build_instance(*, days: list[DayInputs], sites: Folder, costs: Costs, limits: Limits) -> Files:
    loaded = [
        generalised.Day(day.name, day.probability, day.trip_factor, demand_in(day.trips), day.times.tables())
        for day in days
    ]
    instance = generalised.build_instance(loaded, sites.table("sites"), costs, limits)
    served = np.diff(build_routes(instance, NestedLogit(1.0)).start) > 0
    return instance_folder(instance) | files_of({"fates": generalised.trip_fates(loaded, instance, served)})
