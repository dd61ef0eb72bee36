"""Riders against the budget, and in each scenario."""

from collections.abc import Iterator

import pandas as pd

from pnr.report import charts
from pnr.report.blocks import Block, Chart, Part, Section, Shown, Table
from pnr.report.words import amount, rough
from pnr.topics.recommendation.city_plan import CityPlan
from pnr.topics.settings import CityStudy


def _budget_rows(others: list[CityPlan]) -> pd.DataFrame:
    rows = pd.DataFrame(
        {
            "limit": city_plan.limit,
            "theta": city_plan.plan.theta * city_plan.decision.instance.minute_scale,
            "pickups": len(city_plan.built("pickup")),
            "dropoffs": len(city_plan.built("dropoff")),
            "cost": city_plan.plan.cost,
            "riders": city_plan.expected.riders.sum(),
            "gap": city_plan.plan.gap,
            "status": city_plan.plan.status,
            "open": " ".join(city_plan.plan.open),
        }
        for city_plan in others
    )
    if scored := [city_plan.scored for city_plan in others if city_plan.scored]:
        rows["yearly_cost"] = [plan.yearly_cost for plan in scored]
        rows["spaces"] = [plan.lots.spaces.sum() for plan in scored]
        rows["vehicles"] = [plan.lots.vehicles.sum() for plan in scored]
    return rows


def _theta_format(study: CityStudy, rows: pd.DataFrame) -> str:
    """With options, a fitted θ gets three digits if those tell the plans apart."""
    is_clear = rows.theta.map("{:.3g}".format).nunique() == rows.theta.nunique()
    return ".3g" if study.has_options and is_clear else "g"


def _budget_columns(study: CityStudy, rows: pd.DataFrame, limit: str) -> Shown:
    shown: Shown = {"limit": (limit, ",.0f")}
    shown |= {"theta": ("θ", _theta_format(study, rows))} if rows.theta.nunique() > 1 else {}
    shown |= {"pickups": ("New pickups", "d")}
    shown |= {"dropoffs": ("New drop-offs", "d")} if rows.dropoffs.any() else {}
    shown |= {"cost": (f"Cost {study.currency}", ",.0f")}
    if study.has_options:
        shown |= {"yearly_cost": (f"Annual cost {study.currency}", ",.0f"), "spaces": ("Spaces", ",.0f")}
    shown |= {"vehicles": ("Shuttles", ",.0f")} if study.runs_lines else {}
    shown |= {"riders": ("Riders", ",.0f"), "gap": ("Proved within", ".2%")}
    shown |= {"status": "Solver"} if (rows.status == "time-limit").any() else {}
    return shown


def _budgets(study: CityStudy, best: CityPlan, others: list[CityPlan]) -> Section:
    rows = _budget_rows(others)
    limit = f"Budget {study.currency}" if best.plan.count is None else "Pickups allowed"
    form = _theta_format(study, rows)
    series = rows.pivot_table("riders", "limit", "theta").rename(columns=lambda theta: f"θ = {theta:{form}}")
    shown = _budget_columns(study, rows, limit)
    one_theta = rows.theta.nunique() == 1
    return Section(
        "What another budget buys",
        [
            "Each budget has its own plan."
            + ("" if one_theta else " θ is how strongly travellers respond to a minute saved.")
            + ("" if best.plan.yearly_budget is None else " The yearly budget is the same for all."),
            Chart("riders_by_budget", charts.lines(series, limit, "Riders, average day"), "Riders against budget."),
            Table("budgets", rows, "The plan of each budget.", shown),
        ],
    )


def _scenarios(study: CityStudy, best: CityPlan) -> Section:
    trips = best.decision.instance.instance.trips
    rows = pd.DataFrame({"probability": study.probabilities})
    rows = rows.join(trips.groupby("scenario").trips.sum())
    rows = rows.join(best.routes.groupby("scenario")[["riders", "from_car"]].sum()).fillna(0.0)
    rows = rows.assign(from_transit=rows.riders - rows.from_car, share=rows.riders / rows.trips)
    trips_label = "Trips to the area" if study.destination_areas else "Trips"
    shown: Shown = {
        "scenario": "Scenario",
        "probability": ("Share of days", ".0%"),
        "trips": (trips_label, ",.0f"),
        "riders": ("Riders", ",.0f"),
        "share": ("Share of trips", ".1%"),
    }
    if best.scored and best.scored.riders_today:
        rows["riders_today"] = best.scored.use.groupby("scenario").riders_today.sum()
        shown |= {"riders_today": ("Riders today", ",.0f")}
    blocks: list[Block] = ["The scenarios are assumed kinds of day. An average day weights each by how often it comes."]
    if len(rows) == 1:
        blocks = ["The study has one kind of day, so it does not show how the plan fares in bad weather or a failure."]
    if "transit_minutes" in trips:
        shown |= {"from_car": ("Won from cars", ",.0f"), "from_transit": ("Taken from transit", ",.0f")}
        won, taken = (amount(rows.probability @ rows[name]) for name in ("from_car", "from_transit"))
        blocks.append(f"On an average day {won} riders are won from cars, and {taken} would have walked to transit.")
    if len(rows) > 1 or not best.scored:
        figure = charts.bars(rows[["share"]], f"Share of {trips_label.lower()} that park and ride", percent=True)
        blocks.append(Chart("share_by_scenario", figure, "The recommended plan's share in each scenario."))
    table = Table("scenarios", rows.reset_index(names="scenario"), "Riders by scenario.", shown)
    brief: list[Block] = [] if best.scored else [table]
    if best.scored and len(rows) > 1:
        fewest, most = (f"{rough(rows.riders[day])} riders ({day})" for day in rows.riders.agg(["idxmin", "idxmax"]))
        brief = [f"The study assumes {len(rows)} kinds of day. The plan draws from {fewest} to {most}."]
    return Section("Riders in each scenario", [*blocks, table], part=Part.TRUST, brief=brief)


def rider_sections(best: CityPlan, others: list[CityPlan]) -> Iterator[Section]:
    study = best.study
    if len(others) > 1:
        yield _budgets(study, best, others)
    yield _scenarios(study, best)
