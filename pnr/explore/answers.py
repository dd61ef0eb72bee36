"""What the page is told: once about the study, and after each change about the draft."""

import math
from typing import Any

import pandas as pd

from pnr.analysis.appraisal import Appraisal
from pnr.explore.explorer import Explorer
from pnr.explore.figures import side_by_side
from pnr.explore.model import DraftScorer, ScoredDraft, design_of
from pnr.report.words import counted, money
from pnr.topics.appraisal.words import turns_on_parking, verdict
from pnr.topics.recommendation.report import caveat

Json = dict[str, Any]
_ROUNDING = 1e-9
_AIMS = {
    "expected": "The most riders",
    "worst-case": "The most riders in the worst scenario",
    "car-km": "The most car-kilometres removed",
    "net-benefit": "The highest net benefit",
}
_ON_DEMAND = (
    "In this study, of version 1, lots never fill, so you can only open and shut candidates. "
    "Run it with version: 2 for sizes, service, fees, new sites and a verdict."
)


def _number(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _sites(model: DraftScorer, positions: dict[str, list[float]]) -> list[Json]:
    """Return the sites with `positions`. A pickup with options has its state `today`, its land and its `lines`."""
    sites = model.instance.sites
    sites = sites[sites.site.isin(list(positions))]
    described = {
        row.site: {
            "site": row.site,
            "label": model.labels[row.site],
            "role": row.role,
            "existing": row.existing,
            "cost": row.cost,
            "position": positions[row.site],
        }
        for row in sites.itertuples()
    }
    if catalogue := model.instance.catalogue:
        land = catalogue.land.set_index("pickup")
        stops = catalogue.stops[catalogue.stops.pickup.isin(sites.site)].groupby("line").dropoff.agg(list)
        hosts = {} if catalogue.parcels is None else dict(catalogue.parcels.set_index("parcel").pickup)
        for pickup, site in described.items():
            if hosts.get(pickup, pickup) != pickup:
                site["enlarges"] = hosts[pickup]
            if options := model.offered.get(pickup):
                lines = {option["line"]: option["departures"] for option in options if pd.notna(option.get("line"))}
                site["lines"] = [{"line": line, "stops": stops[line], "departures": lines[line]} for line in lines]
                site["has_transit"] = bool(land.has_transit[pickup])
                site["rent"] = land.upkeep[pickup] if land.leased[pickup] else None
                site["land_value"] = _number(land.land_value[pickup])
                site["max_spaces"] = _number(land.max_spaces[pickup])
                site["today"] = design_of(model.today[pickup]).model_dump() if pickup in model.today else None
    return list(described.values())


def description(explorer: Explorer) -> Json:
    """Return all that no draft changes."""
    study = explorer.study
    own_aim = explorer.today.objective
    sites = _sites(explorer.model(()), explorer.positions)
    if not study.destination_areas:
        # A region's drop-offs are only its merged destinations, which nobody builds or sees.
        sites = [site for site in sites if site["role"] == "pickup"]
    return {
        "folder": str(explorer.finished.folder),
        "title": study.title or study.name,
        "currency": study.currency,
        "caveat": caveat(study),
        "has_options": study.has_options,
        "aims": list(_AIMS.items()) if study.has_options else [(own_aim, _AIMS[own_aim])],
        "is_limited_by_count": explorer.plan.count is not None,
        "runs_lines": study.runs_lines,
        "is_on_earth": explorer.is_on_earth,
        "has_report": (explorer.finished.folder / "report.html").is_file(),
        "sites": sites,
        "recommended": explorer.recommended.draft.model_dump(),
        "today": explorer.today.model_dump(),
    }


def _expected(scored: ScoredDraft, by_scenario: pd.DataFrame) -> dict[str, float]:
    return dict(
        zip(by_scenario.columns, (scored.market.probability @ by_scenario.to_numpy(float)).tolist(), strict=True)
    )


def _lots(scored: ScoredDraft, recommended: ScoredDraft) -> list[Json]:
    """Return each open lot's design and costs, and its riders on an average day. `full` is a share of days."""
    outcome = scored.outcome
    options = scored.market.options
    riders = _expected(scored, outcome.riders)
    turned_away = _expected(scored, outcome.turned_away)
    full = _expected(scored, outcome.price > 0)
    today = _expected(scored, scored.today.riders)
    other = _expected(recommended, recommended.outcome.riders)
    terms = scored.market.instance.catalogue.terms if scored.market.instance.catalogue else None
    lots = []
    for pickup, place in zip(outcome.riders.columns, outcome.solution.chosen, strict=True):
        option = scored.options.get(pickup, {})
        design = design_of(option)
        room = option.get("room", options.capacity[place])
        has_fewer_seats = terms and design.departures and room < (design.spaces or math.inf) * terms.riders_per_space
        lots.append(
            {
                "site": pickup,
                "design": design.model_dump(),
                "vehicles": option.get("vehicles", 0.0),
                "cost": options.cost[place],
                "yearly_cost": options.yearly_cost[place],
                "riders": riders[pickup],
                "riders_today": today.get(pickup),
                "riders_recommended": other.get(pickup),
                "turned_away": turned_away[pickup],
                "full": full[pickup],
                "runs_out_of": "seats" if has_fewer_seats else "spaces",
            }
        )
    return lots


def _scenarios(scored: ScoredDraft, recommended: ScoredDraft) -> list[Json]:
    table = pd.DataFrame(
        {
            "probability": scored.market.probability,
            "riders": scored.outcome.riders.sum(axis=1),
            "riders_recommended": recommended.outcome.riders.sum(axis=1),
            "full_lots": (scored.outcome.price > 0).sum(axis=1),
        }
    )
    return list(table.reset_index(names="scenario").to_dict("records"))


def _over_budget(explorer: Explorer, scored: ScoredDraft) -> list[str]:
    draft = scored.draft
    outcome = scored.outcome
    currency = explorer.study.currency
    said = []
    if explorer.plan.count is not None:
        new = len(outcome.solution.chosen) - len(scored.today.solution.chosen)
        if new > draft.limit:
            said.append(f"It has {counted(new, 'new pickup')}, and the limit is {draft.limit:g}.")
    elif outcome.cost > draft.limit * (1 + _ROUNDING):
        said.append(f"It is {money(outcome.cost - draft.limit, currency)} over the budget.")
    if draft.yearly_budget is not None and outcome.yearly_cost > draft.yearly_budget * (1 + _ROUNDING):
        said.append(f"It is {money(outcome.yearly_cost - draft.yearly_budget, currency)} over the yearly budget.")
    return said


def _verdict(worth: Appraisal | None, currency: str) -> Json:
    if worth is None:
        return {"text": _ON_DEMAND, "pays": None}
    text = f"{verdict(worth, currency)} {turns_on_parking(worth, currency)}".strip()
    return {"text": text, "pays": None if worth.changes_nothing else worth.pays}


def answer(explorer: Explorer, scored: ScoredDraft) -> Json:
    """Return a draft, with nothing left open, and all that follows from it."""
    draft = scored.draft
    best = explorer.recommended
    currency = explorer.study.currency
    worth = explorer.appraisal(scored)
    added = {site.site: [site.x, site.y] for site in draft.added}
    return {
        "draft": draft.model_dump(),
        "open": scored.outcome.open,
        "figures": side_by_side((scored, worth), (best, explorer.recommended_appraisal), currency),
        "verdict": _verdict(worth, currency),
        "over_budget": _over_budget(explorer, scored),
        "lots": _lots(scored, best),
        "dropped": [
            {"site": pickup, "riders_recommended": riders}
            for pickup, riders in _expected(best, best.outcome.riders).items()
            if pickup not in scored.outcome.riders
        ],
        "scenarios": _scenarios(scored, best),
        "added": _sites(scored.model, added) if added else [],
    }
