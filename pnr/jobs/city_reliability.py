"""The jobs of a city's design for reliable travel times."""

from typing import cast

from pnr.jobs import inputs, traffic
from pnr.jobs.job import Job
from pnr.jobs.reliability import reliability_parts
from pnr.settings.city import CityStudy


def parts(study: CityStudy) -> dict[str, object]:
    if not study.reliability:
        return {}
    assigned = cast(dict[str, Job], traffic.parts(study)["traffic"])
    days = [
        day.model_dump(include={"name", "probability"})
        | {"conditions": day.conditions(), "hours": study.hours_of(day), "traffic": assigned[day.name]}
        for day in study.scenarios
        if day.name in assigned
    ]
    network = Job(
        "prepare_city_network",
        roads=inputs.roads(study),
        days=days,
        spaces=study.reliability.budget,
        parking_minutes=study.reliability.parking_minutes,
        riders_per_space=study.sizing.riders_per_space,
    )
    return {"reliability": reliability_parts(network, study.reliability, study.seed)}
