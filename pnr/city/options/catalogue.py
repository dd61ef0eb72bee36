"""A city's catalogue: its land, the planner's lines and the drawn ones, and the terms."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from pnr.city.options.drawing import draw_lines
from pnr.city.options.land import land_of
from pnr.city.options.measures import with_tenure
from pnr.city.options.mixed import at_any_frequency, by_frequency, pickups_with_transit
from pnr.city.options.timing import Pace, round_trips
from pnr.readers.options import read_shuttle_lines
from pnr.settings.model import Costs
from pnr.settings.options import Lines, Offer
from pnr.support.errors import InputError
from pnr.support.waiting import frequency_for
from pnr.tables.catalogue import Catalogue, Terms
from pnr.tables.columns import refuse

Legs = Mapping[str, pd.DataFrame]
_CALL = {"line": "str", "pickup": "str", "dropoff": "str", "departures": float, "existing": bool}
_NO_CALLS = pd.DataFrame(columns=list(_CALL)).astype(_CALL)


def pace_of(offer: Offer, costs: Costs) -> Pace:
    """Return how a study's shuttles run."""
    dwell = offer.lines.dwell_minutes if offer.lines else 0.0
    return Pace(costs.shuttle_slowness, dwell, offer.vehicles.layover_minutes)


def _terms(offer: Offer, costs: Costs) -> Terms:
    periods = offer.lines.periods_a_day if offer.lines else 0.0
    return Terms(
        shuttles=offer.lines is not None,
        hours=offer.hours,
        riders_per_space=offer.spaces.riders_per_space,
        seats=offer.vehicles.seats,
        vehicle_cost=offer.vehicles.shuttle_cost,
        vehicle_hour_cost=offer.vehicles.shuttle_hour_cost,
        service_hours=offer.hours * periods * offer.vehicles.days_a_year,
        wait_weight=costs.wait_weight,
        minutes_per_money=costs.minutes_per_money,
    )


def _without_repeats(calls: pd.DataFrame, earlier: pd.DataFrame) -> pd.DataFrame:
    """Return the `earlier` calls, then those of the lines that neither their id nor their way repeats."""

    def ways(table: pd.DataFrame) -> dict[str, tuple[str, ...]]:
        return {line: (rows.pickup.iloc[0], *rows.dropoff) for line, rows in table.groupby("line")}

    known = ways(earlier)
    taken = set(known.values())
    fresh = [line for line, way in ways(calls).items() if line not in known and way not in taken]
    return pd.concat([earlier, calls[calls.line.isin(fresh)]], ignore_index=True)


def _calls(
    trips: pd.DataFrame, legs: Legs, sites: pd.DataFrame, own: pd.DataFrame, settings: Lines, pace: Pace, costs: Costs
) -> tuple[pd.DataFrame, list[str]]:
    """Return the calls of all lines, and notes. A lot that exists with no line listed gets one to existing stops."""
    pickups, dropoffs = (sites[sites.role == role] for role in ("pickup", "dropoff"))
    unserved = pickups.site[pickups.existing & ~pickups.has_transit & ~pickups.site.isin(own.pickup[own.existing])]
    stops = settings.most_stops
    today = draw_lines(trips, legs, unserved, dropoffs.site[dropoffs.existing], pace, most_stops=stops, count=1)
    usual = frequency_for(costs.wait_minutes, most=60)
    today = today.assign(line=today.line + " today", departures=usual, existing=True)
    drawn = draw_lines(trips, legs, pickups.site, dropoffs.site, pace, most_stops=stops, count=settings.candidates)
    notes = []
    if assumed := today.pickup.nunique():
        notes.append(
            f"Existing pickups with no line in lines.table: {assumed:,}. Each is assumed to have one today, to the "
            f"existing drop-offs that suit it best, with {usual:g} departures an hour."
        )
    if without := len(unserved) - assumed:
        notes.append(f"Existing pickups with no line today: {without:,}. They have no riders unless the plan adds one.")
    listed = pd.concat([own[list(_CALL)], today], ignore_index=True)
    calls = _without_repeats(drawn.assign(departures=np.nan, existing=False), listed)
    return by_frequency(calls, list(pickups.site[pickups.has_transit]), settings.departures), notes


def _lines(
    trips: pd.DataFrame, scenarios: Mapping[str, Legs], sites: pd.DataFrame, settings: Lines, pace: Pace, costs: Costs
) -> tuple[pd.DataFrame, pd.DataFrame, list[str]]:
    """Return the calls of the lines that can run, their round trips by scenario, and notes."""
    own = read_shuttle_lines(settings.table, sites) if settings.table else _NO_CALLS
    calls, notes = _calls(trips, next(iter(scenarios.values())), sites, own, settings, pace, costs)
    rounds = pd.concat(
        [round_trips(calls, legs, pace).assign(scenario=name) for name, legs in scenarios.items()], ignore_index=True
    )
    refuse(
        own,
        ~own.line.isin([*rounds.line, *map(at_any_frequency, rounds.line)]) & ~own.line.duplicated(),
        lambda row: f'no road leads round line "{row.line}" in any scenario. Check its stops, or remove it.',
    )
    if calls.empty and not settings.candidates:
        raise InputError("lines: no shuttle line is on offer. Raise lines.candidates, or list lines in lines.table.")
    if stranded := ((sites.role == "pickup") & ~sites.has_transit & ~sites.site.isin(calls.pickup.unique())).sum():
        notes.append(f"{stranded:,} pickups have no shuttle line on offer, so no plan can use them.")
    return calls, rounds, notes


def build_catalogue(
    trips: pd.DataFrame,
    scenarios: Mapping[str, Legs],
    probability: Mapping[str, float],
    sites: pd.DataFrame,
    offer: Offer,
    costs: Costs,
) -> tuple[Catalogue, list[str]]:
    """Return the catalogue, and notes on what it assumes.

    `scenarios` are the legs of each, with `drive` and `walk` cut to what is in reach. Lines are drawn for the first,
    whose `trips` have their `minutes` by car.
    """
    land, notes = land_of(sites, offer.spaces, costs.lot_fee)
    sites = sites.assign(has_transit=sites.site.isin(pickups_with_transit(scenarios.values(), sites)))
    land["has_transit"] = land.pickup.isin(sites.site[sites.has_transit])
    land = with_tenure(land, sites, offer.spaces)
    calls = _NO_CALLS
    rounds = calls[["line"]].assign(minutes=np.nan, km=np.nan, scenario="")
    if offer.lines:
        calls, rounds, of_lines = _lines(trips, scenarios, sites, offer.lines, pace_of(offer, costs), costs)
        notes += of_lines
    lines = calls.drop(columns="dropoff").drop_duplicates("line", ignore_index=True)
    today = lines[lines.existing].rename(columns={"line": "line_today", "departures": "departures_today"})
    catalogue = Catalogue(
        land=land.merge(today.drop(columns="existing"), how="left"),
        lines=lines.drop(columns="existing"),
        stops=calls[["line", "pickup", "dropoff"]],
        rounds=rounds.assign(probability=rounds.scenario.map(probability).astype(float)),
        terms=_terms(offer, costs),
    )
    return catalogue, notes
