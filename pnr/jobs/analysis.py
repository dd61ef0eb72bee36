"""The jobs of the analyses of a plan."""

from typing import Any

from pnr.jobs import inputs, plans
from pnr.jobs.job import Job
from pnr.settings.city import CityStudy
from pnr.settings.sweeps import Sweep, changes_of, variant


def _side_plan(study: CityStudy, wanted: Job, label: str, scenario: str | None = None) -> Job:
    """Return the study's own job for a plan if it has one, or else one for which no route is an answer too."""
    if scenario is None and wanted.key in {job.key for job in plans.plans(study)}:
        return wanted
    return Job("solve_variant", label, **wanted.arguments, scenario=scenario)


def _resilience(study: CityStudy) -> Job:
    overall: dict[str, Job] = {study.solve.objective: plans.plan(study)}
    own = {}
    if len(study.scenarios) > 1:
        lighter: dict[str, Any] = {"method": "auto", "effort": (study.solve.effort or 1) * study.resilience.effort}
        other = "worst-case" if study.solve.objective == "expected" else "expected"
        overall[other] = _side_plan(study, plans.plan(study, objective=other, **lighter), other)
        alone = plans.plan(study, objective="expected", **lighter)
        own = {day.name: _side_plan(study, alone, day.name, day.name) for day in study.scenarios}
    return Job(
        "assess_resilience",
        instance=plans.instance(study),
        choice=study.choice,
        overall=list(overall.items()),
        own=list(own.items()),
    )


def _fleet(study: CityStudy, plan: Job) -> Job:
    days = [
        day.model_dump(include={"name", "probability"})
        | {"hours": study.hours_of(day), "times": inputs.times(study, day)}
        for day in study.scenarios
    ]
    settings = study.operation.model_copy(update={"stages": []})
    return Job("size_fleet", plan=plan, days=days, slowness=study.costs.shuttle_slowness, settings=settings)


def _build_order(study: CityStudy) -> Job:
    """The order ends at the recommended plan, or at the best one for the last stage if that lies beyond it."""
    name, limit = study.solve.limit
    thirds = [limit * part // 3 if name == "count" else limit * part / 3 for part in (1, 2)]
    stages = study.operation.stages or [stage for stage in thirds if stage]
    last = max([limit, *stages])
    return Job(
        "order_building",
        instance=plans.instance(study),
        choice=study.choice,
        plan=_side_plan(study, plans.plan(study, last), "last-stage"),
        limits=sorted({*stages, last}),
        solver=study.solve.solver(),
        seed=study.seed,
    )


def _point(study: CityStudy, values: dict[str, Any]) -> dict[str, object]:
    changes = changes_of(study, values)
    other = variant(study, changes)
    # Only a change to the model is fitted again, and on today's city: a new fit would cancel a change of fare.
    today = variant(study, {steps: value for steps, value in changes.items() if steps[0] in ("choice", "calibration")})
    fit = plans.calibration(plans.at_theta(today, today.choice.theta) if ("choice", "theta") in changes else today)
    wanted = plans.plan(other, fit=fit)
    plan = _side_plan(study, wanted, "sweep")
    return {
        **{name: wanted.arguments[name] for name in ("instance", "choice", "solver")},
        "plan": plan,
        "sites": inputs.sites(other),
        "fleet": _fleet(other, plan) if any(steps[0] == "operation" for steps in changes) else None,
    }


def _sweep(study: CityStudy, sweep: Sweep) -> Job:
    points = [_point(study, values) for values in sweep.points()]
    return Job("score_sweep", points=points, recommended=plans.plan(study), sites=inputs.sites(study))


def parts(study: CityStudy) -> dict[str, object]:
    found: dict[str, object] = {
        "sweeps": [_sweep(study, sweep) for sweep in study.sweeps],
        "evaluations": [
            Job("evaluate_list", own.name, **plans.plan(study).arguments, own=own) for own in study.evaluate
        ],
    }
    if study.resilience.enabled:
        found["resilience"] = _resilience(study)
    if study.operation.enabled:
        found |= {"fleet": _fleet(study, plans.plan(study)), "build_order": _build_order(study)}
    return found
