"""What a fit says of itself: which values the counts moved, what it left out, and what casts doubt on it."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from pnr.demand.forecast.constants import Constants
from pnr.demand.forecast.errors import SIZE_PRIOR
from pnr.demand.forecast.estimate import Estimate, parameter_of
from pnr.demand.forecast.evidence import Evidence
from pnr.demand.forecast.published import PUBLISHED, implausible_values
from pnr.demand.forecast.validation import Score
from pnr.demand.utility import CONSTANT
from pnr.support.errors import some
from pnr.tables.instance import Instance

MOVED = "moved by the counts"
CONFIRMED = "confirmed by the counts"
UNTOLD = "the counts say little"
KEPT = "kept as given"
FOLLOWS = "follows θ and λ"
INSEPARABLE = "not separable in this instance"
UNUSED = "not used"
FOR_UNCOUNTED = "for lots with spaces but no count"
SIZE_LABELS = {"size_weight": "the weight on ln(spaces)", "size_overlap": "the overlap of size and forecast"}
# In spreads of the prior: a shift that counts as a move, and a standard error that counts as evidence.
_MOVE = 0.75
_EVIDENCE = 0.7
_FEWEST_COUNTS = 10


def fitted_values(fit: Estimate, constants: Constants, separable: Collection[str]) -> pd.DataFrame:
    """Return each parameter's `value` and standard `error`, what it was `held_toward`, its `status` and `source`."""
    prior = fit.prior
    values = fit.values[0]
    distances = dict(zip(prior.free, prior.distances(values), strict=True))
    errors = dict(zip(prior.free, np.sqrt(np.diag(fit.covariance)), strict=False))
    rows = {}
    for name in [name for name in values if name != CONSTANT]:
        error = errors.get(name, np.nan)
        if name in distances:
            status = MOVED if abs(distances[name]) > _MOVE else CONFIRMED if error < _EVIDENCE else UNTOLD
        elif name == "drive_weight" and prior.hold_catchment:
            status = FOLLOWS
        else:
            status = KEPT if name in ("theta", "nest", *separable) else INSEPARABLE
        error *= prior.spread(name) * (values[name] if parameter_of(name).is_weight else 1.0)
        rows[name] = {"value": values[name], "error": error, "held_toward": prior.centre[name], "status": status}
    for name, value, centre in zip(SIZE_LABELS, constants.size[1:], SIZE_PRIOR[0, 1:], strict=True):
        status = FOR_UNCOUNTED if constants.size.any() else UNUSED
        rows[name] = {"value": value, "error": np.nan, "held_toward": centre, "status": status}
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("name")
    published = {name: (known.value, known.source) for name, known in PUBLISHED.items()}
    return table.join(pd.DataFrame.from_dict(published, orient="index", columns=["published", "source"]))


def loses_at_new_sites(unknown: Score | None) -> list[str]:
    """Say so if the forecast for new sites is no better than its baseline."""
    if not unknown or unknown.error < unknown.baseline_error:
        return []
    return [
        f"At held-out lots treated as new sites the forecast errs by {unknown.error:.0%}, no better than the "
        f"{unknown.baseline_error:.0%} of the median count. Do not rely on its choice of new sites."
    ]


def fit_warnings(
    fit: Estimate, evidence: Evidence, constant_minutes: float, known: Score | None, *, whole_access: bool
) -> list[str]:
    """Return a warning for each reason not to believe a fit.

    Args:
        fit: the estimate from all counts.
        evidence: those counts.
        constant_minutes: what it adds to the constant.
        known: its held-out score with spaces known, if it has one.
        whole_access: whether the weight on the drive is a factor on minutes that may hold a weight already.
    """
    values = fit.values[0]
    free = fit.prior.free
    warnings = implausible_values(values["theta"] if "theta" in free else None, constant_minutes)
    for name in ("nest", "drive_weight", "wait_weight"):
        published = PUBLISHED[name]
        low = published.low / (published.value if whole_access and name == "drive_weight" else 1.0)
        if name in free and not low <= values[name] <= published.high:
            warnings.append(
                f"At {values[name]:.2g}, {parameter_of(name).label} is not within the believable {low:g} to "
                f"{published.high:g}. Check the minutes, or keep it at a published value."
            )
    if not fit.converged:
        warnings.append("The fit did not settle, so its values are rough. Check the trips and the counts.")
    if (evidence.log_sd[evidence.counted] > 0).all() and np.isnan(evidence.timed_demand).all():
        warnings.append("Every counted lot is full, so the counts give only a lower limit on demand.")
    if (counts := int(evidence.counted.sum())) < _FEWEST_COUNTS:
        warnings.append(
            f"With counts at only {counts} of the lots, the values rest mostly on the study's own, and the held-out "
            "error and the ranges are rough."
        )
    if known and known.error >= known.baseline_error and np.isfinite(evidence.capacity).any():
        warnings.append(
            f"At held-out lots with known spaces the forecast errs by {known.error:.0%}, no better than the "
            f"{known.baseline_error:.0%} of every lot equally full. Do not rely on it at a lot with no count."
        )
    return warnings


def assumed_options(lots: pd.DataFrame) -> list[str]:
    """Return a note on the open lots whose option is not known."""
    names = some(lots.index[lots.guessed])
    return [f"No option of {names} is existing, so the largest is taken. Mark today's as existing."] if names else []


def _short_of_seats(instance: Instance, lots: pd.DataFrame) -> pd.Index:
    """Return those of some lots whose capacity is that of their shuttle, and not of their spaces."""
    if not (instance.catalogue and instance.catalogue.terms.shuttles):
        return lots.index[:0]
    return lots.index[~(lots.capacity >= lots.spaces * instance.catalogue.terms.riders_per_space)]


def omissions(
    instance: Instance, counts: pd.DataFrame, lots: pd.DataFrame, unmet: pd.Index, scenario: str
) -> list[str]:
    """Return a note for each kind of count that the fit cannot take as it is."""
    today = counts[counts.scenario == scenario]
    counted = lots[lots["count"].notna()]
    overfull = counted[counted["count"] - counted.capacity >= 0.5]
    by_seats = _short_of_seats(instance, overfull)
    causes = {
        f'are of another scenario than "{scenario}", and are left out': counts.site[counts.scenario != scenario],
        "are at drop-offs, and are left out": today.site[~today.site.isin(lots.index)],
        "are at lots with no spaces or no route for any trip, and are left out": counted.index[~counted.served],
        "exceed the trips in reach, and are scored but not met": unmet,
        "exceed the lot's capacity, at which its forecast stops": overfull.index.difference(by_seats),
    }
    notes = [f"The counts at {some(sites)} {cause}." for cause, sites in causes.items() if len(sites)]
    notes += [
        f'The count at "{lot}" exceeds the {overfull.capacity[lot]:,.0f} seats of its shuttle, at which its forecast '
        "stops, so a plan may take credit for riders that it has already. Give today's departures in lines.table, or "
        "the shuttles' size in operation.seats."
        for lot in by_seats
    ]
    unread = today.site[today.reindex(columns=["spaces"]).spaces.notna() & today.site.map(lots.spaces).isna()]
    if len(unread):
        notes.append(
            f"The counts give spaces for {some(unread)}, but the instance gives no capacity, so they never fill. "
            "Give each an existing row in the options."
        )
    return notes


def fixed_weights(values: pd.DataFrame, *, whole_access: bool) -> list[str]:
    """Return a note on each weight that the counts were not left to set."""
    notes = []
    if values.status["wait_weight"] == INSEPARABLE:
        notes.append("The instance does not separate waiting from other minutes, so its weight stays as published.")
    if whole_access:
        notes.append("The instance does not give the plain drive, so its weight is a factor on the access minutes.")
    if values.status["drive_weight"] == FOLLOWS:
        notes.append(
            "Counts do not settle how far people drive to a lot, so the fit keeps θ × the weight on the drive / λ, "
            "which sets that. The default is held toward surveys of where riders live."
        )
    return notes
