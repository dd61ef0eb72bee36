"""The section on running a plan whose shuttles serve each route on demand."""

import pandas as pd

from pnr.report.blocks import Block, Caution, Facts, Part, Section, Shown, Table
from pnr.report.words import money
from pnr.support.waiting import mean_wait
from pnr.topics.service.scheduled import NO_SHUTTLES
from pnr.topics.service.stages import Fleet
from pnr.topics.settings import CityStudy

_ITEMS = {"sites": "Building the sites", "shuttles": "Buying shuttles", "running": "Running shuttles", "total": "Total"}
_MOST_ROUTES = 12
_WAIT_SLACK_MINUTES = 1


def _shuttles(study: CityStudy, service: pd.DataFrame, fleet: pd.DataFrame) -> list[Block]:
    settings = study.operation
    shown: Shown = {
        "scenario": "Scenario",
        "riders": ("Riders", ",.0f"),
        "routes": ("Routes", ",.0f"),
        "on_call": ("Of them on call", ",.0f"),
        "shuttles": ("Shuttles", ",.0f"),
        "full_shuttles": ("If all ran full", ",.0f"),
        "running_cost": (f"Running cost {study.currency}", ",.0f"),
    }
    blocks: list[Block] = [
        f"Each route has direct shuttles of {settings.seats:g} seats, often enough to seat its riders and at least "
        f"every {settings.longest_headway_minutes:g} minutes. Routes with less than one rider in that time run on "
        "call, from a shared pool. Combining routes could bring the fleet towards the figure for full shuttles, "
        "with longer rides than the plan assumes.",
        Table("shuttle_fleet", fleet, "The shuttles of each scenario.", shown),
    ]
    timed = service.dropna(subset="headway_minutes")
    wait = mean_wait(60 / timed.headway_minutes) @ timed.riders / timed.riders.sum() if len(timed) else 0.0
    if wait > study.costs.wait_minutes + _WAIT_SLACK_MINUTES:
        blocks.append(
            Caution(
                f"At these headways riders wait {wait:.1f} minutes, but the plan assumes {study.costs.wait_minutes:g}. "
                "Raise costs.wait_minutes, or shorten operation.longest_headway_minutes."
            )
        )
    return blocks


def fleet_section(study: CityStudy, sized: Fleet) -> Section:
    settings = study.operation
    service = sized.service
    costs = sized.costs
    per_rider = sized.cost_per_rider
    order = service.scenario.map({scenario.name: place for place, scenario in enumerate(study.scenarios)})
    service = service.assign(order=order).sort_values(["order", "riders"], ascending=[True, False])
    shown: Shown = {"scenario": "Scenario", "pickup": "Pickup", "dropoff": "Drop-off", "riders": ("Riders", ",.1f")}
    facts = [("Cost per rider", "none" if per_rider is None else money(per_rider, study.currency), "for the trip in")]
    assumed = f"{settings.days_a_year:g} days a year, {settings.interest:.1%} interest, sites that last "
    assumed += f"{settings.site_years:g} years"
    if service.round_trip_minutes.notna().any():
        facts.append(("Shuttles", f"{sized.shuttles:,}", "in the most demanding scenario"))
        blocks = _shuttles(study, service, sized.by_scenario)
        shown |= {
            "round_trip_minutes": ("Round trip, minutes", ".0f"),
            "headway_minutes": ("Headway, minutes", ".1f"),
            "shuttles": ("Shuttles", ",.3g"),
        }
        assumed += (
            f", and shuttles that cost {money(settings.shuttle_cost, study.currency)}, last {settings.shuttle_years:g} "
            f"years and run for {money(settings.shuttle_hour_cost, study.currency)} per hour"
        )
    else:
        blocks = [NO_SHUTTLES]
        costs = costs[costs.item.isin(["sites"])]
        shown |= {"line": "Main line"} if "line" in service else {}
    cost_columns: Shown = {
        "item": "Item",
        "cost": (f"Average day {study.currency}", ",.0f"),
        "per_rider": (f"Per rider {study.currency}", ",.2f"),
    }
    service = service.drop(columns=["order", "shuttle_minutes", "full_shuttles"])
    return Section(
        "Running the service",
        [
            Facts(facts),
            *blocks,
            Table(
                "route_service", service, "Riders on each route in each scenario, busiest first.", shown, _MOST_ROUTES
            ),
            f"Costs cover the period studied, before fares and without the trip home. They assume {assumed}.",
            Table("cost_per_rider", costs.assign(item=costs.item.map(_ITEMS)), "What a day costs.", cost_columns),
        ],
        part=Part.APPENDIX,
    )
