"""Scoring each scenario's plan in every other, and closing each site in turn."""

import pandas as pd

from pnr.analysis.plans import Scorer
from pnr.analysis.resilience import ScenarioComparison, closure_losses, compare_plans
from pnr.settings.model import Choice
from pnr.topics.city.results import CityInstance
from pnr.topics.result import Result, result
from pnr.topics.solve.results import Solved


@result
class Assessment(Result):
    """The riders lost by `closures`, and a `comparison` of plans if there are several scenarios."""

    closures: pd.DataFrame
    comparison: ScenarioComparison | None


def assess_resilience(
    *,
    instance: CityInstance,
    choice: Choice,
    by_objective: dict[str, Solved],
    by_scenario: dict[str, Solved],
    has_dropoffs: bool,
    threads: int = 1,
) -> Assessment:
    """The first plan of `by_objective` is the recommended one.

    `has_dropoffs` is false in a region, whose drop-offs stand for destinations and cannot close.
    """
    tables = instance.instance
    logit = instance.logit(choice)
    overall = {objective: solved.plan for objective, solved in by_objective.items()}
    own = {scenario: solved.plan for scenario, solved in by_scenario.items()}
    recommended = next(iter(overall.values()))
    return Assessment(
        closures=closure_losses(
            tables, logit, recommended.open, recommended.options, dropoffs=has_dropoffs, threads=threads
        ),
        comparison=compare_plans(Scorer(tables, logit), overall, own) if own else None,
    )
