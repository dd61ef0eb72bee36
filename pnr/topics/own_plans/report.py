"""The planner's own lists of sites, beside the recommended plan."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from pnr.analysis.evaluation import Evaluation
from pnr.location.plan import Plan
from pnr.report import charts
from pnr.report.blocks import Block, Chart, Section, Shown, Table
from pnr.topics.own_plans.jobs import Results
from pnr.topics.recommendation.city_plan import recommended
from pnr.topics.settings import CityStudy


def _lots(study: CityStudy, results: Results) -> Table:
    rows = pd.DataFrame(
        {"plan": own.name, **lot}
        for own, scored in zip(study.evaluate, results.lists, strict=True)
        for lot in scored.evaluation.lots
    )
    shown: Shown = {"plan": "Plan", "pickup": "Pickup", "spaces": ("Spaces", ",.0f")}
    shown |= {"line": "Line", "departures": ("Departures per hour", "g")} if study.runs_lines else {}
    shown |= {"riders": ("Riders", ",.0f"), "turned_away": ("Turned away", ",.0f")}
    return Table("own_lots", rows, "The lots of your lists, on an average day.", shown if len(rows) else {})


def sections(study: CityStudy, results: Results) -> Iterator[Section]:
    if not study.evaluate:
        return
    best = recommended(study, results.decision)
    riders = best.expected.riders.sum()
    plans: list[tuple[str, Plan | Evaluation]] = [("Recommended plan", replace(best.plan, objective=riders))]
    said = ["Each list is scored by the same model as the recommended plan, beside the best plan for the same money."]
    for own, scored in zip(study.evaluate, results.lists, strict=True):
        result = scored.evaluation
        plans += [(own.name, result), (f"{own.name}: best for its cost", result.best)]
        said.append(" ".join([f"{own.name}.", *result.verdict()]))
    rows = pd.DataFrame(
        {"plan": name, "cost": plan.cost, "riders": plan.objective, "open": " ".join(plan.open)} for name, plan in plans
    )
    rows.insert(3, "against_recommended", rows.riders - riders)
    shown: Shown = {"plan": "Plan", "cost": (f"Cost {study.currency}", ",.0f")}
    lots: list[Block] = []
    if study.has_options:
        rows.insert(2, "yearly_cost", [plan.yearly_cost for _, plan in plans])
        shown["yearly_cost"] = (f"Annual cost {study.currency}", ",.0f")
        lots.append(_lots(study, results))
    shown["riders"] = ("Riders, average day", ",.0f")
    shown["against_recommended"] = ("Against the recommended plan", "+z,.0f")
    figure = charts.bars(rows.set_index("plan")[["riders"]], "Riders, average day")
    yield Section(
        "Your own sites",
        [
            *said,
            Chart("own_plans", figure, "The riders of each plan."),
            Table("own_plans", rows, "The plans.", shown),
            *lots,
        ],
    )
