"""The range of a plan's riders in words, and what it rests on."""

from collections.abc import Iterator

from pnr.analysis.scored import ScoredPlan
from pnr.demand.forecast.checks import outside_experience
from pnr.demand.forecast.remarks import loses_at_new_sites
from pnr.report.blocks import Block, Caution, Part, Section, Shown, Table
from pnr.report.words import counted, rough, rough_money
from pnr.topics.recommendation.city_plan import CityPlan
from pnr.topics.recommendation.ranges import Ranged

# A plan's own gain that lies further than this share from the draws' median has that set beside it.
_FAR_FROM_THE_MEDIAN = 0.1


def _basis(best: CityPlan) -> str:
    fit = best.decision.fit
    forecast = fit.forecast if fit else None
    if forecast and (unknown := forecast.spaces_unknown):
        basis = (
            f"the errors at {counted(len(forecast.held_out), 'counted lot')}, each forecast as if it were a new "
            f"site. Those come to {unknown.error:.0%}, against {unknown.baseline_error:.0%} for the median count"
        )
        known = forecast.spaces_known
        if known and (forecast.lots.served & ~forecast.lots.counted & forecast.lots.spaces.notna()).any():
            basis += f", and {known.error:.0%} for an existing lot with known spaces but no count"
        return basis
    if fit and not fit.calibration.fit.empty:
        return "how lots differ elsewhere, around today's observed riders, as no count could test the forecast"
    if best.study.costs.coefficients:
        return "how regions and lots differ elsewhere, with no local count behind it"
    return "assumed errors alone. No local count stands behind it, so real use may lie outside it"


def _about_the_range(best: CityPlan, plan: ScoredPlan, ranged: Ranged) -> str:
    said = f"The range of riders is an 80% range that rests on {_basis(best)}."
    median = ranged.draws.gain.median()
    if abs(plan.added("riders") - median) > max(_FAR_FROM_THE_MEDIAN * abs(median), 1.0):
        said += f" The median gain is {rough(median)} riders, not the plan's {rough(plan.added('riders'))}."
        said += "" if best.study.forecast.expected_use else " Set forecast.expected_use to plan for the errors."
    if (appraised := best.decision.appraised) and not appraised.own.changes_nothing:
        mean = rough_money(appraised.own.net_benefits(ranged.draws).mean(), best.study.currency)
        said += f" With no overrun in costs, the mean net benefit over the forecast's errors is {mean} a year."
    return said


def forecast_doubts(best: CityPlan, plan: ScoredPlan) -> list[Block]:
    """Warn of a forecast that should not be believed, and above all of one that fails at new sites."""
    if forecast := best.decision.fit and best.decision.fit.forecast:
        gravest = loses_at_new_sites(forecast.spaces_unknown)
        return [Caution(doubt, leads=doubt in gravest) for doubt in forecast.warnings]
    if not (plan.riders and best.study.costs.coefficients):
        return []
    return [*map(Caution, outside_experience(best.decision.instance.instance, plan.routes, best.study.runs_lines))]


def range_sections(best: CityPlan) -> Iterator[Section]:
    """Yield the range of each lot's riders."""
    ranged = best.decision.ranged
    if not (ranged and best.scored and len(best.scored.lots)):
        return
    lots = best.scored.lots[["pickup", "changed", "capacity", "riders"]].merge(ranged.lots)
    lots = lots.assign(label=lots.pickup.map(best.sites.set_index("site").label))
    lots = lots.sort_values(["changed", "riders"], ascending=False, kind="stable")
    shown: Shown = {"label": "Pickup", "capacity": ("Capacity", ",.0f"), "riders": ("Riders", ",.0f")}
    shown |= {"low": ("Likely from", ",.0f"), "high": ("To", ",.0f")}
    figures = "The plan's own figures are the point forecast, which a lot that is forecast full can only fall short of."
    if best.study.forecast.expected_use:
        figures = "The plan's own figures are expected use: the mean over those errors, with no lot above its room."
    draws = ranged.draws
    blocks: list[Block] = [
        _about_the_range(best, best.scored, ranged),
        f"Today's lots and the plan's are filled again under {len(draws)} fresh draws of the forecast's errors, and "
        "each range holds the middle 80% of them. A draw varies the demand at each station with no count, the demand "
        f"that a full lot turns away, and the level that all uncounted lots share. {figures} Future changes in trips, "
        "fares and service are not in the ranges.",
        Table(
            "rider_ranges", lots, "The lots' ends do not sum to the plan's, since their errors partly cancel.", shown
        ),
        Table("draws", draws, "The plan under each draw."),
    ]
    ends = dict(
        zip(("low", "high", "gain_low", "gain_high"), (*ranged.ends("riders"), *ranged.ends("gain")), strict=True)
    )
    stored = {"version": 1, "median": draws.riders.median(), "gain_median": draws.gain.median(), **ends}
    yield Section("The range of riders", blocks, {"range.json": stored}, part=Part.TRUST)
