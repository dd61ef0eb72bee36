"""The job that gives a city's pickups their spaces."""

from pnr.jobs import inputs, plans
from pnr.jobs.job import Job
from pnr.settings.city import CityStudy


def parts(study: CityStudy) -> dict[str, object]:
    if not study.sizing.enabled:
        return {}
    day = study.sizing.design_day or study.scenarios[0].name
    needs = {"plan": plans.plan(study), "instance": plans.instance(study), "sites": inputs.sites(study)}
    return {"spaces": Job("size_pickups", **needs, settings=study.sizing, design_day=day)}
