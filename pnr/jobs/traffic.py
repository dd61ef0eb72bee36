"""The jobs of congestion."""

from pnr.jobs import inputs, plans, spaces
from pnr.jobs.job import Job
from pnr.settings.city import CityStudy


def parts(study: CityStudy) -> dict[str, object]:
    """Return a job for each scenario whose times come from the roads, and the feedback if it is asked for."""
    days = {
        day.name: {**stored, "conditions": day.conditions(), "hours": study.hours_of(day)}
        for day, stored in zip(study.scenarios, inputs.days(study), strict=True)
        if study.traffic.enabled and not (day.matrices or study.matrices)
    }
    city = {
        "roads": inputs.roads(study),
        "sites": inputs.sites(study),
        "instance": plans.instance(study),
        "plan": plans.plan(study),
        "spaces": spaces.parts(study).get("spaces"),
        "riders_per_space": study.sizing.riders_per_space,
        "costs": study.costs,
        "choice": study.choice,
        "settings": study.traffic.model_dump(exclude={"feedback", "feedback_rounds"}),
        "seed": study.seed,
    }
    found: dict[str, object] = {
        "traffic": {name: Job("assign_traffic", name, city=city, day=days[name]) for name in days}
    }
    if study.traffic.feedback and days:
        found["feedback"] = Job(
            "feed_back_congestion",
            city=city,
            days=[days.get(str(stored["name"]), stored) for stored in inputs.days(study)],
            first=found["traffic"],
            limits=study.limits,
            solver=study.solve.solver(),
            fit=plans.calibration(study),
            rounds=study.traffic.feedback_rounds,
        )
    return found
