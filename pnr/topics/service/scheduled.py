"""What it takes to run a plan with options: its lines, its shuttles, and the cost of a rider."""

import pandas as pd

from pnr.analysis.scored import ScoredPlan
from pnr.report.blocks import Block, Caution, Facts, Part, Section, Shown, Table
from pnr.report.words import counted, listed, money, site_labels
from pnr.topics.recommendation.city_plan import CityPlan
from pnr.topics.service.costs import plan_costs
from pnr.topics.settings import CityStudy

_ITEMS = {
    "sites": "Sites and spaces",
    "shuttles": "Buying shuttles",
    "upkeep": "Upkeep of spaces",
    "running": "Running shuttles",
    "total": "Total",
}
# Below this share of seats taken on the way in, a line is hard to defend.
_NEARLY_EMPTY = 0.15
NO_SHUTTLES = "Riders use existing transit, so there are no shuttles to buy. Its spare seats are not checked."
_BESIDE_TRANSIT = (
    "A lot near a stop uses existing transit too, whose spare seats are not checked. Its line's riders are all who go "
    "to the line's stops, though some of them may do so by transit."
)


def _line_rows(study: CityStudy, plan: ScoredPlan) -> pd.DataFrame:
    """A line's riders are those who get off at its stops. The others of its lot go by transit."""
    routes = plan.routes.merge(plan.stops)
    riders = (routes.riders * routes.scenario.map(study.probabilities).astype(float)).groupby(routes.line).sum()
    lines = plan.lots.dropna(subset="line")
    lines = lines.assign(riders=lines.line.map(riders).astype(float).fillna(0.0))
    lines = lines.sort_values("riders", ascending=False, kind="stable")
    rounds = plan.rounds
    usual = rounds[rounds.scenario == study.scenarios[0].name].set_index("line")
    return lines[["line", "pickup"]].assign(
        dropoffs=lines.line.map(plan.stops.groupby("line").dropoff.agg(" > ".join)),
        departures=lines.departures,
        km=lines.line.map(usual.km),
        round_trip_minutes=lines.line.map(usual.minutes),
        slowest_round_trip_minutes=lines.line.map(rounds.groupby("line").minutes.max()),
        vehicles=lines.vehicles,
        riders=lines.riders,
        seats_taken=lines.riders / lines.seats,
    )


def _lines(study: CityStudy, plan: ScoredPlan, labels: pd.Series) -> list[Block]:
    rows = _line_rows(study, plan)
    calls = plan.stops.dropoff.map(labels).groupby(plan.stops.line).agg(" > ".join)
    rows = rows.assign(start=rows.pickup.map(labels), calls=rows.line.map(calls))
    shown: Shown = {
        "start": "From",
        "calls": "Calling at",
        "departures": ("Departures per hour", "g"),
        "km": ("Round trip, km", ".1f"),
        "round_trip_minutes": ("Minutes", ".0f"),
        "slowest_round_trip_minutes": ("Slowest scenario", ".0f"),
        "vehicles": ("Shuttles", ",.0f"),
        "riders": ("Riders", ",.0f"),
        "seats_taken": ("Seats taken", ".0%"),
    }
    blocks: list[Block] = [
        f"Each line runs from its pickup through its drop-offs and straight back, with shuttles of "
        f"{study.operation.seats:g} seats. Riders wait half the headway. A line has the shuttles to keep that headway "
        "in the slowest scenario, and runs those that each day needs.",
        Table("lines", rows, "The lines, with their riders on an average day.", shown),
    ]
    if len(empty := rows[rows.seats_taken < _NEARLY_EMPTY]):
        blocks.append(
            Caution(
                f"Under {_NEARLY_EMPTY:.0%} of the seats are taken on {counted(len(empty), 'line')}, from "
                f"{listed(empty.start)}. Short waits win riders, and the plan spends what it is given: a lower "
                "solve.yearly_budget shows what less service loses."
            )
        )
    return blocks


def _assumed(study: CityStudy) -> str:
    settings = study.operation
    said = (
        "Costs are on top of today's and before fares. They assume "
        f"{settings.days_a_year:g} days a year, {settings.interest:.1%} interest and sites that last "
        f"{settings.site_years:g} years."
    )
    if study.runs_lines and study.lines:
        said += (
            f" A shuttle costs {money(settings.shuttle_cost, study.currency)}, lasts {settings.shuttle_years:g} years, "
            f"and runs {study.lines.periods_a_day * study.trips.hours:g} hours a day for "
            f"{money(settings.shuttle_hour_cost, study.currency)} per hour."
        )
    return said


def service_section(study: CityStudy, best: CityPlan) -> Section:
    """Return the section on running the recommended plan."""
    plan = best.scored
    assert plan
    costs = plan_costs(plan, study.operation)
    per_rider = costs.per_rider["total"]
    price = "none" if pd.isna(per_rider) else money(per_rider, study.currency)
    facts = [("Cost per added rider", price, "a day, there and back, before fares")]
    if plan.lots.line.count() or (study.runs_lines and not study.mixes_services):
        facts.append(("Shuttles", f"{plan.lots.vehicles.sum():,.0f}", f"on {counted(plan.lots.line.count(), 'line')}"))
        blocks = _lines(study, plan, site_labels(best.sites))
        blocks += [_BESIDE_TRANSIT] if study.mixes_services else []
    else:
        blocks = [NO_SHUTTLES]
        costs = costs.drop(index=["shuttles", "running"])
    shown: Shown = {
        "item": "Item",
        "capital": (f"To build or buy {study.currency}", ",.0f"),
        "yearly_cost": (f"Annual cost {study.currency}", ",.0f"),
        "a_year": (f"Both, a year {study.currency}", ",.0f"),
        "per_rider": (f"Per added rider {study.currency}", ",.2f"),
    }
    rows = costs.rename(index=_ITEMS).reset_index()
    return Section(
        "Running the service",
        [
            Facts(facts),
            *blocks,
            Table("route_riders", plan.routes, "Riders from each pickup to each drop-off, in each scenario."),
            _assumed(study),
            Table("cost_per_rider", rows, "What the plan costs.", shown),
        ],
        part=Part.APPENDIX,
    )
