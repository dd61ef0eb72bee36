"""The sections of a fit with lots that fill: its values, its test on held-out lots, and its test on later years."""

from collections.abc import Iterator
from dataclasses import asdict

import pandas as pd

from pnr.demand.forecast.estimate import parameter_of
from pnr.demand.forecast.evidence import FULL
from pnr.demand.forecast.later import GREW, GROWTH, OPENED, later_errors
from pnr.demand.forecast.remarks import MOVED, SIZE_LABELS
from pnr.demand.forecast.result import Forecast
from pnr.demand.forecast.validation import Score, called_full, error_of
from pnr.report.blocks import Block, Caution, Chart, Facts, Part, Section, Shown, Table
from pnr.report.words import amount, counted, listed, site_labels
from pnr.topics.calibration.charts import against_counts, error_map, errors_by_year
from pnr.topics.calibration.jobs import Results
from pnr.topics.settings import CityStudy

_WORST_LOTS = 10
_RIDERS = ",.0f"
_BY_CASE: Shown = {
    "case": "Held-out lots",
    "error": ("Error", ".1%"),
    "lot_by_lot_error": ("Lot by lot", ".1%"),
    "rank": ("Rank correlation", ".2f"),
    "baseline": "Baseline",
    "baseline_error": ("Its error", ".1%"),
    "coverage": ("Counts in the 80% range", ".0%"),
}
_BY_LOT: Shown = {
    "rank": ("No.", "d"),
    "label": "Lot",
    "capacity": ("Capacity", _RIDERS),
    "count": ("Count", _RIDERS),
    "forecast": ("Forecast", _RIDERS),
    "low": ("From", _RIDERS),
    "high": ("To", _RIDERS),
    "is_full": "Full",
    "called_full": "Forecast full",
}
_LATER = {
    "forecast": "As in the plan",
    "forecast_with_size": "Learning from its spaces",
    "equally_full": "Equally full",
    "last_count": "Last count",
}


def _values(study: CityStudy, fit: Forecast, labels: pd.Series) -> Section:
    values = fit.values.assign(label=[SIZE_LABELS.get(name) or parameter_of(name).label for name in fit.values.index])
    moved = listed(values.label[values.status == MOVED]) or "none of the others"
    counts = fit.fit.observed
    constant = study.costs.constant_minutes + fit.constant_minutes
    shown: Shown = {"label": "Value", "value": ("Fitted", ".3g"), "error": ("Standard error", ".2g")}
    shown |= {"held_toward": ("Held toward", "g"), "status": "Verdict"}
    constants = fit.lots.drop(columns="full_at").assign(label=labels).reset_index()
    blocks: list[Block] = [
        f"The model is fitted to {counted(len(counts), 'count')}{f' of {fit.year}' if fit.year else ''}, with "
        f"{amount(counts.sum())} riders, and every plan in this report uses the fit. A full lot's count is the least "
        "that its demand can be. Each value is held toward the study's own. "
        f"The counts set the constant at {constant:z.0f} minutes, and moved {moved}.",
        Table(
            "calibration_values",
            values.reset_index(),
            "The fitted values, in minutes of driving. To carry them over, give another study these settings.",
            shown,
        ),
        "Each existing lot also has a constant of its own, so that today's riders are within "
        f"{error_of(fit.fit.fitted, counts):.0%} of the counts. That is no test of the model: only lots held out of "
        "the fit test it. A lot keeps its constant when it grows, so empty spaces draw nobody. A new site takes a "
        "part of its neighbours'.",
        Table("calibration", fit.fit, "Each count beside the fit, and beside the model before it."),
        Table("lot_constants", constants, "Each lot's constant, in minutes."),
    ]
    stored = fit.to_dict() | {"constant_minutes": constant}
    return Section("Calibration", blocks, {"calibration.json": stored}, part=Part.TRUST)


def _full_lots(fit: Forecast) -> list[Block]:
    lots = called_full(fit.held_out)
    if lots.empty:
        return []
    table = pd.crosstab(lots.is_full, lots.called_full).reindex(
        index=[True, False], columns=[True, False], fill_value=0
    )
    table = table.set_axis(["called_full", "called_with_room"], axis=1).assign(counted=["Full", "With room"])
    shown: Shown = {"counted": "Counted", "called_full": ("Forecast full", "d")}
    shown |= {"called_with_room": ("Forecast with room", "d")}
    caption = (
        f"Of {counted(int(lots.is_full.sum()), 'lot')} counted at least {FULL:.0%} full, {lots.all(axis=1).sum()} were "
        f"forecast so. In all {(lots.is_full == lots.called_full).mean():.0%} of the calls are right; calling no lot "
        f"full would get {1 - lots.is_full.mean():.0%} right."
    )
    return [Table("full_lots_called", table, caption, shown)]


def _validation(fit: Forecast, known: Score, unknown: Score, labels: pd.Series, results: Results) -> Section:
    lots = fit.held_out.join(called_full(fit.held_out)).join(results.sites.sites.set_index("site")[["x", "y"]])
    lots = lots.assign(label=labels, error=lots.forecast - lots["count"])
    lots = lots.sort_values("error", key=abs, ascending=False, kind="stable").assign(rank=range(1, len(lots) + 1))
    baseline = "every lot equally full" if fit.lots.spaces.notna().any() else "the median count"
    scores = pd.DataFrame(map(asdict, (known, unknown)), dtype=float).assign(
        case=["Spaces known", "Spaces unknown, as at a new site"], baseline=[baseline, "the median count"]
    )
    blocks: list[Block] = [
        f"The {counted(len(lots), 'counted lot')} make {counted(lots.station.nunique(), 'station')}. Those are dealt "
        f"into {lots.fold.nunique()} groups, and each group is forecast by a new fit that has not seen its counts. The "
        "error is the sum of the misses over the sum of the counts. A plan's new sites are forecast as with spaces "
        "unknown.",
        Facts(
            [
                ("Error, spaces known", f"{known.error:.0%}", f"{known.baseline_error:.0%} for {baseline}"),
                ("Error, spaces unknown", f"{unknown.error:.0%}", f"{unknown.baseline_error:.0%} for the median count"),
                ("Counts in range", f"{unknown.coverage:.0%}", "of new sites; the ranges aim at 80%"),
            ]
        ),
    ]
    blocks += [
        Chart(
            "held_out", against_counts(lots), "A perfect forecast would lie on the line. The scales are square roots."
        ),
        Table("validation", scores, "Lots are built to suit their demand, so spaces alone are hard to beat.", _BY_CASE),
        Chart("held_out_map", error_map(lots, results.roads.roads), "The errors with spaces known, numbered as below."),
        Table("held_out", lots.drop(columns=["x", "y"]).reset_index(), "The largest errors.", _BY_LOT, _WORST_LOTS),
        *_full_lots(fit),
    ]
    return Section("Validation", blocks, part=Part.TRUST)


def _later_verdict(errors: pd.DataFrame, which: str) -> Block:
    """Say how often the plan's way of forecasting beat the baselines, and warn if it mostly did not."""
    won = int((errors.forecast < errors[["equally_full", "last_count"]].min(axis=1)).sum())
    text = (
        f"At the lots that {which}, the plan's forecast beat both baselines in {won} of {counted(len(errors), 'year')}."
    )
    return text if 2 * won >= len(errors) else Caution(f"{text} Do not rely on its riders at any one such lot.")


def _later_years(fit: Forecast, labels: pd.Series) -> Section:
    errors = later_errors(fit.later)
    shown: Shown = {"year": ("Year", "d"), "lots": ("Lots", "d"), "count": ("Riders counted", _RIDERS)}
    shown |= {name: (heading, ".0%") for name, heading in _LATER.items()}
    blocks: list[Block] = [
        f"The fit of {fit.year} forecasts later counts from which lots were open and their spaces. Trips, fares and "
        f"service stay those of {fit.year}. A new lot is forecast as the plan forecasts it, and also from its "
        f"spaces, which carry what its builders knew. The baselines are every lot as full as all were in "
        f"{fit.year}, and the count of {fit.year}, which is 0 at a new lot."
    ]
    for change, which in ((OPENED, "opened"), (GREW, f"grew by {GROWTH - 1:.0%} or more")):
        rows = errors[errors.change == change]
        if rows.empty:
            continue
        blocks.append(_later_verdict(rows, which))
        if len(rows) > 1:
            series = rows.set_index("year")[list(_LATER)].rename(columns=_LATER)
            blocks.append(Chart(f"later_{change}", errors_by_year(series), f"The error at the lots that {which}."))
        blocks.append(Table(f"later_{change}", rows, f"The lots that {which}, and each forecast's error.", shown))
    blocks += [
        Table("later_errors", errors, "The errors by year, with those at the other lots."),
        Table(
            "later_counts", fit.later.assign(label=fit.later.site.map(labels)), "Every later count and its forecasts."
        ),
    ]
    return Section("Later years", blocks, part=Part.TRUST)


def forecast_sections(study: CityStudy, fit: Forecast, results: Results) -> Iterator[Section]:
    """Yield the fitted values, and each test that the counts allow."""
    labels = site_labels(results.sites.sites)
    yield _values(study, fit, labels)
    if (known := fit.spaces_known) and (unknown := fit.spaces_unknown):
        yield _validation(fit, known, unknown, labels, results)
    if len(fit.later):
        yield _later_years(fit, labels)
