"""The sections on congestion."""

from collections.abc import Iterator, Mapping

import pandas as pd

from pnr.analysis.plans import only_in
from pnr.report.blocks import Block, Caution, Chart, Facts, Part, Section, Shown, Table
from pnr.report.traffic_map import traffic_map
from pnr.report.words import amount, counted, listed
from pnr.tables.roads import Roads
from pnr.topics.recommendation.city_plan import CityPlan, recommended
from pnr.topics.settings import CityStudy
from pnr.topics.traffic.jobs import Results
from pnr.topics.traffic.results import AssignedTraffic, Feedback

_TITLE = "What the plan does to traffic"
# Added to each probability, so that scenarios which all have none still have a mean.
_LEAST_WEIGHT = 1e-12
# A smaller change in cars per hour would be written as 0.0.
_VISIBLE_CHANGE = 0.05
# A lot is full once its overflow charge is above these minutes.
_FULL_FROM_MINUTES = 0.01


def _stacked(jobs: Mapping[str, AssignedTraffic], name: str) -> pd.DataFrame:
    tables = {scenario: job.tables[name] for scenario, job in jobs.items()}
    return pd.concat(tables, names=["scenario", "position"]).reset_index("scenario")


def _totals(jobs: Mapping[str, AssignedTraffic]) -> pd.DataFrame:
    """Return a row a scenario. Vehicles are cars and shuttles."""
    rows = _stacked(jobs, "totals").set_index("scenario")
    rows = rows.assign(vehicle_km=rows.car_km + rows.shuttle_km, vehicle_hours=rows.car_hours + rows.shuttle_hours)
    before, after = (rows[rows.plan == plan].drop(columns="plan") for plan in ("without", "with"))
    change = {f"{name}_change": after[name] / before[name] - 1 for name in ("vehicle_km", "vehicle_hours")}
    return before.add_suffix("_without").join(after.add_suffix("_with")).assign(**change)


def _headline(study: CityStudy, totals: pd.DataFrame) -> list[Block]:
    probability = pd.Series(study.probabilities)[totals.index] + _LEAST_WEIGHT
    mean = totals.T @ probability / probability.sum()
    items = []
    for name, label in (
        ("vehicle_km", "Vehicle-km"),
        ("vehicle_hours", "Vehicle-hours"),
        ("delay_hours", "Hours of delay"),
    ):
        before = mean[f"{name}_without"]
        after = mean[f"{name}_with"]
        change = f"{after / before - 1:+.1%}" if before > 0 else "none"
        items.append((label, change, f"from {amount(before)} to {amount(after)} on an average day"))
    cars, shuttles = (mean[f"{name}_km_with"] - mean[f"{name}_km_without"] for name in ("car", "shuttle"))
    apart = f"On an average day cars drive {amount(abs(cars))} km {'more' if cars > 0 else 'less'}"
    return [Facts(items), apart + (f", and shuttles {amount(shuttles)} km more." if shuttles > 0 else ".")]


def _cautions(study: CityStudy, totals: pd.DataFrame) -> Iterator[Caution]:
    if skipped := [name for name in study.scenario_names if name not in totals.index]:
        yield Caution(f"This leaves out {listed(skipped)}, where times come from matrices or nobody drives.")
    if short := totals.index[totals[["gap_without", "gap_with"]].max(axis=1) > study.traffic.gap].tolist():
        yield Caution(f"The traffic has not converged in {listed(short)}, so small changes may be noise.")


def _traffic(study: CityStudy, roads: Roads, jobs: Mapping[str, AssignedTraffic], best: CityPlan) -> Section:
    totals = _totals(jobs)
    flows = _stacked(jobs, "roads")
    flows = flows.assign(link=roads.links.link.array.take(flows.index), change=flows["with"] - flows.without)
    changes = {name: flows.change[flows.scenario == name] for name in jobs}
    is_visible = flows.change.abs() >= _VISIBLE_CHANGE
    by_road = flows.loc[is_visible, ["scenario", "link", "without", "with", "change"]].round(1)
    shown: Shown = {"scenario": "Scenario"}
    for name, label in (("vehicle_km", "Vehicle-km"), ("vehicle_hours", "Vehicle-hours")):
        shown |= {f"{name}_without": (f"{label} without", ",.0f"), f"{name}_with": ("With", ",.0f")}
        shown |= {f"{name}_change": ("Change", "+.1%")}
    drawn = "The change in cars that the plan brings, both directions added. Shuttles are not drawn."
    own: list[Block] = []
    if study.has_options:
        shown = {"scenario": "Scenario", "riders_with": ("Riders", ",.0f"), **shown}
        drawn = "The change in vehicles that the plan brings, both directions added."
        own = [
            "The riders are the plan's own: each drives to a lot in place of driving all the way, and each shuttle "
            "runs its line and back. Without the plan, today's riders do the same. A trip counts as one car.",
            Table("lots_in_traffic", _stacked(jobs, "lots"), "The riders whose drives end at each lot."),
        ]
    figures, kilometres = _headline(study, totals)
    first = next(iter(jobs))
    options = f"--theta {jobs[first].theta:.4g} --constants {' '.join(f'{value:g}' for value in jobs[first].constants)}"
    blocks: list[Block] = [
        figures,
        *_cautions(study, totals),
        kilometres,
        "All of the city's trips in the data share the roads here, and each driver takes the best route. Vehicles are "
        "cars and shuttles, and delay is the time that cars lose to other cars. Road capacities are assumed where the "
        "data has none, and traffic that is not in the data, such as freight, is not counted.",
        Chart(
            "traffic_change",
            traffic_map(roads, changes, best.sites[best.sites.open]),
            drawn,
        ),
        Table("traffic", totals.reset_index(), "Traffic in the hours studied, without the plan and with it.", shown),
        *own,
        Table("traffic_by_road", by_road, "Cars per hour on each road where traffic changes."),
        f'The folder network holds the tables of "{first}", for pnr design with {options}.',
    ]
    return Section(_TITLE, blocks, jobs[first].stored_files("network"), part=Part.TRUST)


def _frequencies(study: CityStudy, jobs: Mapping[str, AssignedTraffic], best: CityPlan) -> Section:
    lines = _stacked(jobs, "lines")
    lots = _stacked(jobs, "lots")
    totals = _totals(jobs)
    wide = lines.pivot_table("frequency", "line", "scenario", sort=False).add_prefix("in ")
    wide.insert(0, "today", lines.groupby("line").today.first())
    shown: Shown = {"line": "Line", "today": ("Today", ".0f")}
    shown |= {f"in {name}": (name, ".0f") for name in lines.scenario.unique()}
    full = lots[lots.overflow_charge > _FULL_FROM_MINUTES].groupby("scenario").site.agg(", ".join)
    riders = totals[["riders_with"]].assign(planned=best.routes.groupby("scenario").riders.sum(), full=full)
    beside: Shown = {
        "scenario": "Scenario",
        "planned": ("Riders in the plan", ",.0f"),
        "riders_with": ("At these frequencies", ",.0f"),
        "full": "Full lots",
    }
    settings = study.traffic
    kind = (
        f"Here all of a pickup's riders share one line, with vehicles of {settings.seats:g} seats and at least "
        f"{settings.min_frequency} departures per hour."
        if lines.shuttle.any()
        else "A line runs at least as often as today. Only the waits of those who park and ride count for more."
    )
    return Section(
        "How often to run",
        [
            "The frequencies weigh the travellers' time against an assumed "
            f"{f'{settings.vehicle_hour_cost:,g} {study.currency}'.strip()} for each hour that a vehicle runs. {kind}",
            Table("frequencies", wide.reset_index(), "Departures per hour in each scenario.", shown),
            "Riders here differ from the plan's: they wait as these frequencies have it, meet congestion, and may find "
            "a lot full.",
            Table("riders_in_traffic", riders.reset_index(), "Riders in the hours studied.", beside),
            Table("lots_in_traffic", lots[["scenario", "site", "spaces", "cars", "overflow_charge"]], "Cars by lot."),
        ],
        part=Part.APPENDIX,
    )


def _feedback(feedback: Feedback, best: CityPlan) -> Section:
    rounds = feedback.rounds
    added = sorted(only_in(feedback.plan, best.plan))
    dropped = sorted(only_in(best.plan, feedback.plan))
    blocks: list[Block] = ["The sites were chosen again at congested times, and the traffic worked out again for them."]
    title = "The plan at congested times"
    if best.study.has_options:
        title = "Check: the plan at congested times"
        blocks.append("This is a check, and changes nothing in the plan. Each line keeps the vehicles that it had.")
    if not feedback.settled:
        blocks.append(Caution(f"The plan was still changing after {counted(len(rounds), 'round')}."))
    if added or dropped:
        riders = f"{amount(rounds.riders.iloc[-1])} riders against {amount(rounds.recommended_riders.iloc[-1])}"
        change = f"adds {listed(added) or 'nothing'} and drops {listed(dropped) or 'nothing'}"
        blocks.append(Caution(f"At congested times the plan {change}, for {riders}. It is in plan_congested.json."))
    else:
        blocks.append("The recommended plan is also the one for congested times.")
    shown: Shown = {
        "round": ("Round", "d"),
        "opened": "Opened",
        "closed": "Closed",
        "riders": ("Riders", ",.0f"),
        "recommended_riders": ("Riders of the recommended plan", ",.0f"),
    }
    blocks.append(Table("feedback", rounds, "Each round's changes, and riders on an average day at its times.", shown))
    return Section(title, blocks, {"plan_congested.json": feedback.plan.to_dict()}, part=Part.TRUST)


def sections(study: CityStudy, results: Results) -> Iterator[Section]:
    if not study.traffic.enabled:
        return
    if not (jobs := {name: job for name, job in results.assigned.items() if job.tables}):
        yield Section(
            _TITLE,
            ["Congestion is not worked out, because the study has no trips on roads of its own."],
            part=Part.TRUST,
        )
        return
    best = recommended(study, results.decision)
    yield _traffic(study, results.decision.city.roads.roads, jobs, best)
    if not study.has_options and any(len(job.tables["lines"]) for job in jobs.values()):
        yield _frequencies(study, jobs, best)
    if results.feedback:
        yield _feedback(results.feedback, best)
