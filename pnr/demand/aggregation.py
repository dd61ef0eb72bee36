"""Correcting merged zones for their aggregation bias, by iterative proportional fitting to the riders of all zones.

The minutes of each pair, drive and ride between merged zones move until each carries the riders that it stands for.

Merging also spreads an origin's riders too evenly over its lots, so a lot that grows would take too many from the
others. Each lot's drives are therefore weighted by  split^γ,  with the γ at which the same share of the riders that it
draws is new to park-and-ride.
"""

from dataclasses import replace

import numpy as np
from scipy.special import logit

from pnr.demand.choice import NestedLogit
from pnr.demand.margins import Margins
from pnr.demand.zones import ZoneMatrices
from pnr.support.arrays import Flags, Floats

_ROUNDS = 24
_BALANCING_SWEEPS = 3
# Each round moves γ by this many times the miss in ln(the share of new riders), within -1 and 1.
_STEP = 2.0
# The miss that a γ of 1 has to be worth, since γ has no effect where lots do not compete.
_RIDGE = 0.01
# Fewer riders than this say nothing of a leg.
_FEWEST_RIDERS = 1e-12
# No leg moves further than this in ln a. Margins that cannot all be met would push some without end, and routes of such
# different weights loosen the solver's bound.
_FARTHEST_MOVE = 3.0
_MOST_SHARE = 1 - 1e-9


def _ratio(wanted: Floats, found: Floats) -> Floats:
    is_known = (wanted > _FEWEST_RIDERS) & (found > _FEWEST_RIDERS)
    return np.divide(wanted, found, out=np.ones(is_known.shape), where=is_known)


def _moved(minutes: Floats, plain: Floats, wanted: Floats, found: Floats, choice: NestedLogit) -> Floats:
    """Return the minutes at which legs with the riders `found` come closer to those `wanted`, near the `plain` ones."""
    farthest = _FARTHEST_MOVE / abs(choice.per_minute)
    return np.clip(minutes + np.log(_ratio(wanted, found)) / choice.per_minute, plain - farthest, plain + farthest)


def _on_merged_legs(merged: ZoneMatrices, target: Margins) -> Margins:
    """A lot may be in reach of some zones and not of their merged zone. Its other legs then carry those riders."""
    riders = target.by_origin.sum(axis=0)
    by_origin = target.by_origin * np.isfinite(merged.access)
    by_destination = target.by_destination * np.isfinite(merged.ride)
    return target._replace(
        by_origin=by_origin * _ratio(riders, by_origin.sum(axis=0)),
        by_destination=by_destination * _ratio(riders, by_destination.sum(axis=1))[:, None],
    )


def _sharpened(by_origin: Floats, split: Floats, gamma: Floats, *, keep_origins: bool) -> Floats:
    """Return the riders by origin and pickup times split^γ, with each pickup's total as it was."""
    riders = by_origin * split**gamma
    for _ in range(_BALANCING_SWEEPS * keep_origins):
        riders *= _ratio(by_origin.sum(axis=0), riders.sum(axis=0))
        riders *= _ratio(by_origin.sum(axis=1), riders.sum(axis=1))[:, None]
    return np.asarray(riders * _ratio(by_origin.sum(axis=0), riders.sum(axis=0)))


def _with_pairs_met(merged: ZoneMatrices, wanted: Floats, found: Floats, choice: NestedLogit) -> ZoneMatrices:
    """Return the matrices in which each pair of zones has its riders. A share's log odds rise by θ a minute."""
    is_known = (wanted > _FEWEST_RIDERS) & (found > _FEWEST_RIDERS)
    trips = merged.trips[is_known] * merged.trip_factor
    after, before = (logit(np.minimum(riders[is_known] / trips, _MOST_SHARE)) for riders in (wanted, found))
    alternative = merged.alternative.copy()
    alternative[is_known] += (after - before) / choice.theta
    return replace(merged, alternative=alternative)


def _centred(fitted: ZoneMatrices, merged: ZoneMatrices, target: Margins, lots: Flags) -> ZoneMatrices:
    """Move what the lots' corrections share into the pairs, so that it holds for any other site too."""

    def mean(after: Floats, before: Floats, riders: Floats) -> Floats:
        change = np.subtract(after, before, out=np.zeros(riders.shape), where=riders > 0)
        return np.asarray((change * riders).sum(axis=1) / np.maximum(riders.sum(axis=1), _FEWEST_RIDERS))

    of_origin = mean(fitted.access, merged.access, target.by_origin)[:, None]
    of_destination = mean(fitted.ride.T, merged.ride.T, target.by_destination.T)
    return replace(
        fitted,
        alternative=fitted.alternative - of_origin - of_destination,
        access=fitted.access - of_origin * lots,
        ride=fitted.ride - of_destination * lots[:, None],
    )


def corrected(
    merged: ZoneMatrices, target: Margins, choice: NestedLogit, minutes: Floats, wanted: Floats
) -> ZoneMatrices:
    """Return merged zones whose `margins` are nearly the `target`. The last two arguments are those of `margins`.

    Either all the open lots are wanted, and the pairs of zones are fitted with them, or only shut ones are.
    """
    lots = np.isfinite(wanted)
    is_today = bool((lots & np.isfinite(minutes)).any())
    target = _on_merged_legs(merged, target)
    by_pair = target.by_pair * _ratio(target.by_origin.sum(axis=1), target.by_pair.sum(axis=1))[:, None]
    of_all_lots = by_pair.sum(axis=1)[:, None] if is_today else target.by_pair.sum(axis=1)[:, None] + target.by_origin
    split = _ratio(target.by_origin, of_all_lots)
    gamma = np.zeros(len(wanted))
    fitted = merged

    def found() -> Margins:
        return fitted.margins(choice, minutes, wanted, None)

    for number in range(_ROUNDS):
        if is_today:
            fitted = _with_pairs_met(fitted, by_pair, found().by_pair, choice)
        now = found()
        if number >= _ROUNDS // 8:
            miss = np.log(_ratio(_ratio(target.added, target.drawn), _ratio(now.added, now.drawn)))
            gamma = np.clip(gamma + _STEP * (miss - _RIDGE * gamma), -1.0, 1.0)
        by_origin = _sharpened(target.by_origin, split, gamma, keep_origins=is_today)
        fitted = replace(fitted, access=_moved(fitted.access, merged.access, by_origin, now.by_origin, choice))
        ride = _moved(fitted.ride, merged.ride, target.by_destination, found().by_destination, choice)
        fitted = replace(fitted, ride=ride)
    if not is_today:
        return fitted
    return _centred(_with_pairs_met(fitted, by_pair, found().by_pair, choice), merged, target, lots)
