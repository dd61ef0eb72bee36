"""The jobs of sweeps. Their points share every job that the swept setting does not touch."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from pnr.topics.calibration import jobs as calibration
from pnr.topics.city import jobs as city
from pnr.topics.job import Deferred, Topic, job
from pnr.topics.recommendation import jobs as recommendation
from pnr.topics.service import jobs as service
from pnr.topics.settings import CityStudy
from pnr.topics.solve import jobs as plans
from pnr.topics.sweeps.arguments import SweepPoint
from pnr.topics.sweeps.settings import Sweep, changes_of, variant

if TYPE_CHECKING:
    from pnr.topics.calibration.stages import Fit
    from pnr.topics.sweeps import stages
else:
    stages = Deferred("pnr.topics.sweeps.stages")

_OF_THE_MODEL = ("choice", "calibration", "merging")


@dataclass(frozen=True)
class Results:
    decision: recommendation.Decision
    sweeps: list[stages.ScoredSweep]


def varied(study: CityStudy, values: dict[str, Any]) -> tuple[CityStudy, Fit | None]:
    """Return the study at some values by path, and the calibration that holds there."""
    changes = changes_of(study, values)
    other = variant(study, changes)
    # Only a change to the model is fitted again, and on today's city: a new fit would cancel a change of fare.
    today = variant(study, {steps: value for steps, value in changes.items() if steps[0] in _OF_THE_MODEL})
    if today.calibration and today.has_options and ("choice", "nest") in changes:
        today = today.model_copy(update={"calibration": today.calibration.keeping("nest")})
    fit = calibration.fit(plans.at_theta(today, today.choice.theta) if ("choice", "theta") in changes else today)
    return other, fit


def _point(study: CityStudy, values: dict[str, Any]) -> SweepPoint:
    other, fit = varied(study, values)
    changes = changes_of(study, values)
    problem = plans.problem(other, fit=fit)
    solved = plans.variant_plan(study, problem)
    return SweepPoint(
        label=" ".join(f"{path.rpartition('.')[2]} {value}".replace(" -", " minus") for path, value in values.items()),
        problem=problem,
        solved=solved,
        sites=city.sites(other),
        fleet=service.fleet(other, solved) if any(steps[0] == "operation" for steps in changes) else None,
        operation=other.operation if other.has_options else None,
    )


def _sweep(study: CityStudy, sweep: Sweep) -> stages.ScoredSweep:
    return job(stages.score_sweep, sweep.name or " ".join(sweep.vary))(
        points=[_point(study, values) for values in sweep.points()],
        recommended=plans.recommended(study),
        sites=city.sites(study),
    )


def results(study: CityStudy) -> Results:
    return Results(recommendation.results(study), [_sweep(study, sweep) for sweep in study.sweeps])


TOPIC = Topic(results, lambda results: {"sweeps": results.sweeps})
