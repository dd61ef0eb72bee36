"""How well the fitted choice model matches today's use."""

from collections.abc import Iterator

import pandas as pd

from pnr.demand.forecast.published import implausible_values
from pnr.demand.forecast.result import Calibration
from pnr.report import charts
from pnr.report.blocks import Block, Caution, Chart, Facts, Part, Section, Shown, Table
from pnr.report.words import amount, counted, site_labels
from pnr.topics.calibration.jobs import Results
from pnr.topics.calibration.validation import forecast_sections
from pnr.topics.settings import CityStudy

_SERIES = {"observed": "Observed", "fitted": "Calibrated model", "before": "Before calibration"}
_MOST_BARS = 15
# A fit that misses more than this share of the counted riders gets a warning.
_POOR_FIT = 0.25


def _spread(error: float | None, otherwise: str) -> str:
    return otherwise if error is None else f"± {error:.2g} (one standard error)"


def sections(study: CityStudy, results: Results) -> Iterator[Section]:
    if study.calibration is None or results.fit is None:
        return
    if forecast := results.fit.forecast:
        yield from forecast_sections(study, forecast, results)
    else:
        yield _simple(study, study.calibration.share, results.fit.calibration, results)


def _warnings(fitted: Calibration, miss: float) -> Iterator[str]:
    """`miss` is the share of the observed riders that the fit misses."""
    fits_theta = fitted.theta_error is not None
    yield from implausible_values(fitted.theta if fits_theta else None, fitted.constant_minutes)
    if len(fitted.fit) <= 1 + fits_theta:
        yield "There are no more observations than fitted values, so a close fit tests nothing."
    elif miss > _POOR_FIT:
        yield "The model is far from the counts. Check the trips, the limits and which lots are full."
    if (fitted.theta_error or 0) > fitted.theta / 2:
        yield "The counts say little about θ. Add counts, or set fit_theta to false."


def _simple(study: CityStudy, share: float | None, fitted: Calibration, results: Results) -> Section:
    fit = fitted.fit
    theta = fitted.theta
    constant = study.costs.constant_minutes + fitted.constant_minutes
    label = fit.site.map(site_labels(results.sites.sites)).fillna("All sites").astype("str")
    fit = fit.assign(label=label + ", " + fit.scenario if fit.scenario.nunique() > 1 else label)
    fit = fit.sort_values("observed", ascending=False, kind="stable")
    miss, before = ((fit[name] - fit.observed).abs().sum() / fit.observed.sum() for name in ("fitted", "before"))
    source = counted(len(fit), "count") if share is None else f"an observed share of {share:.2%} of trips"
    blocks: list[Block] = [
        f"The choice model is fitted to {source}, and every plan in this report uses the fitted values. "
        "The constant is all that keeps people from park-and-ride besides time and money; "
        "θ is how strongly they respond to a minute saved.",
        Facts(
            [
                ("Constant", f"{constant:z.1f} minutes", _spread(fitted.constant_error, "matches the total")),
                ("θ", f"{theta:.3g} a minute", _spread(fitted.theta_error, "assumed, not fitted")),
                ("Misfit", f"{miss:.1%}", f"of {amount(fit.observed.sum())} riders; {before:.1%} before"),
            ]
        ),
    ]
    blocks += map(Caution, _warnings(fitted, miss))
    if theta != study.choice.theta:
        blocks.append(
            f"The instance's minutes are multiplied by {theta / study.choice.theta:.4g}, so that the study's "
            f"θ of {study.choice.theta:g}, which plan.json shows, acts as the fitted one."
        )
    series: pd.DataFrame = fit.head(_MOST_BARS).set_index("label")[list(_SERIES)].rename(columns=_SERIES)
    which = f" at the {_MOST_BARS} busiest sites" if len(fit) > _MOST_BARS else ""
    shown: Shown = {"label": "Site"}
    shown |= {name: (heading, ",.0f") for name, heading in _SERIES.items()}
    blocks += [
        Chart("calibration", charts.bars(series, "Riders"), f"Observed and modelled riders{which}."),
        Table("calibration", fit, "The fit, in riders.", shown),
    ]
    errors = {"theta_error": fitted.theta_error, "constant_error": fitted.constant_error}
    stored = {"version": 1, "theta": theta, "constant_minutes": constant, **errors}
    return Section("Calibration", blocks, {"calibration.json": stored}, part=Part.TRUST)
