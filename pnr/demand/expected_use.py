"""Expected use: the riders that an option can count on, as the forecast errs and a lot cannot exceed its room.

    expected riders = mean over the errors of  min(median demand × error, room)

An optimiser of the point forecast buys what is overrated, and sizes each lot so that it can only do worse. So each
option gets the `minutes` and the `capacity` at which the ordinary model gives it these riders, beside today's lots.

A plan moves a lot's median demand. Its expected riders then follow a curve, and the model's a line up to a cap. One of
the two meets the curve at today's demand, and the other at a demand between that and the lot's room.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from pnr.demand.market import Market
from pnr.demand.response import Offers
from pnr.demand.sites import leading_lots
from pnr.settings.forecast import Forecasting
from pnr.support.arrays import Floats, Ints, starts_of
from pnr.support.ids import among
from pnr.tables.instance import Instance
from pnr.tables.options import lines_of

# The share of outcomes below a range, and of those above it.
TAIL = 0.1
RANGE_DEVIATIONS = float(ndtri(1 - TAIL))
# An error is one of these, in standard deviations. Spaces beyond the highest are never used.
DEVIATIONS = ndtri((np.arange(20) + 0.5) / 20)
# The changes in ln a at which a lot's response is worked out, from its best option down.
_SHIFTS = np.array([7, 5, 3.5, 2.3, 1.4, 0.6, 0, -0.6, -1.4, -2.3, -3.5, -5, -7, -10, -30])
ERRORS = ["demand_low", "demand_high", "demand_least"]
# Errors are wider at small lots. Their logarithms go as the forecast to this power, within these riders.
_ERROR_POWER = -0.25
_ERROR_RIDERS = (30.0, 1000.0)
REFERENCE_RIDERS = 100.0
# A new lot that can expect fewer riders than this takes none, so that no plan builds it.
FEWEST_RIDERS = 1.0
_ALWAYS_FULL = 0.999
# How far from a lot's room toward today's demand, in logarithms, the model meets the curve again. At 0, plans with fees
# claim more than their draws give, and at 0.5 plans with competing lots claim less.
_TOWARD_TODAY = 1 / 3


def multiples(deviations: Any, low: Any, high: Any, least: Any = 0.0) -> Floats:
    """Return demand over its median, for errors whose 80% range runs from `low` to `high`, log-normal on each side."""
    end = np.where(deviations < 0, low, high)
    return np.asarray(np.maximum(end ** (np.abs(deviations) / RANGE_DEVIATIONS), least))


def error_at(riders: Any, multiple: Any) -> Floats:
    """Return an end of the range at stations with some `riders`, given its `multiple` at one of usual size."""
    return np.asarray(multiple ** ((np.clip(riders, *_ERROR_RIDERS) / REFERENCE_RIDERS) ** _ERROR_POWER))


def station_numbers(instance: Instance, pickups: pd.Index) -> Ints:
    """Return a number for each of some pickups, which the lots of a station share."""
    return pd.factorize(leading_lots(instance)[pickups])[0]


def response_table(market: Market, scenario: int, services: Ints | None = None) -> pd.DataFrame:
    """Return the `riders` of each `pickup` and `line` at some `minutes` of its option, beside today's other lots.

    `usual` are those of today's option, or else of the best.
    """
    options = market.options
    services = np.arange(len(options.services)) if services is None else np.unique(services)
    today = options.today.chosen[options.capacity[options.today.chosen] > 0]
    utility = market.utilities()[1]
    utility[options.service[today]] = market.per_minute * options.minutes[today]
    term = market.terms(services, np.ones(len(options.dropoffs), bool))[scenario]
    offers = Offers(starts_of(options.service_pickup[services], len(options.pickups)), term, utility[services])
    station = station_numbers(market.instance, options.pickups[options.pickup[today]])
    riders = market.score().competition(scenario).response(offers, _SHIFTS, station)
    table = options.services[services].repeat(len(_SHIFTS)).to_frame(index=False, name=["pickup", "line"])
    return table.assign(
        minutes=((offers.utility[:, None] + _SHIFTS) / market.per_minute).ravel(),
        riders=riders.ravel(),
        usual=riders[:, _SHIFTS == 0].repeat(len(_SHIFTS)),
    )


def with_errors(table: pd.DataFrame, instance: Instance, settings: Forecasting) -> pd.DataFrame:
    """Return a `response_table` with whether each pickup is `existing`, and its `ERRORS`: a fit's, or the settings'."""
    usual = table.groupby("pickup").usual.max()
    usual = usual.groupby(station_numbers(instance, usual.index)).transform("sum")
    ends = [error_at(usual.to_numpy(), multiple) for multiple in settings.lot_error]
    of_settings = pd.DataFrame(dict(zip(ERRORS, (*ends, 0.0), strict=True)), usual.index)
    errors = instance.sites.set_index("site").reindex(usual.index, columns=[*ERRORS, "existing"])
    return table.drop(columns="usual").join(errors.fillna(of_settings), on="pickup")


class Response:
    """One pickup and line of a `response_table`, interpolated in the logarithm of its riders."""

    def __init__(self, minutes: Floats, riders: Floats) -> None:
        self._minutes = minutes
        self._log_riders = np.log(np.maximum(riders, np.finfo(float).tiny))
        self.is_served = bool(riders[0] > 0)
        self.most_riders = float(riders[0])

    def riders(self, minutes: Any) -> Floats:
        return np.asarray(np.exp(np.interp(minutes, self._minutes, self._log_riders)))

    def minutes_for(self, multiple: Any, minutes: Any) -> Floats:
        """Return the minutes to add to some `minutes`, for a `multiple` of the riders."""
        log_riders = np.log(self.riders(minutes))
        before, after = (
            np.interp(-level, -self._log_riders, self._minutes) for level in (log_riders, log_riders + np.log(multiple))
        )
        return np.asarray(after - before)


def responses(table: pd.DataFrame) -> Iterator[tuple[Any, Response]]:
    """Yield the first row of each pickup and line in a `response_table`, and its response."""
    minutes, riders = (table[name].to_numpy() for name in ("minutes", "riders"))
    places = list(table.groupby(["pickup", "line"]).indices.values())
    for first, rows in zip(table.iloc[[rows[0] for rows in places]].itertuples(), places, strict=True):
        yield first, Response(minutes[rows], riders[rows])


def _expected(response: Response, errors: Any, minutes: Floats, room: Floats) -> dict[str, Floats]:
    """Return what expected use makes of one service's options."""
    median = response.riders(minutes)
    multiple = multiples(DEVIATIONS, errors.demand_low, errors.demand_high, errors.demand_least)

    def expected(demand: Floats, most: float = response.most_riders) -> Floats:
        return np.asarray(np.minimum(demand[:, None] * multiple, np.minimum(room, most)[:, None]).mean(axis=1))

    riders = expected(median)
    is_shut = room == 0
    # The curve bends only as far from the room as the errors reach.
    fullness = np.clip(median / np.where(is_shut, 1.0, room), 1 / errors.demand_high, 1 / errors.demand_low)
    between = room * fullness**_TOWARD_TODAY
    on_line = np.where(is_shut, median, np.minimum(median, between))
    drawn = median * np.where(is_shut, 1.0, expected(on_line) / on_line)
    cap = np.where(between > median, expected(between, np.inf), riders)
    capacity = np.where(cap < _ALWAYS_FULL * room, cap, room)
    return {
        "expected_minutes": np.maximum(errors.offset + response.minutes_for(drawn / median, minutes), 0.0),
        "capacity": np.where((riders < FEWEST_RIDERS) & (not errors.existing), 0.0, capacity),
        "median_multiple": median / drawn,
    }


def with_expected_use(options: pd.DataFrame, table: pd.DataFrame) -> pd.DataFrame:
    """Return options that draw their expected riders.

    `table` is a `response_table` that is `with_errors`. Its `offset` is minutes that every option gains and every drive
    to a lot has lost, so that no option's fall below 0. An option keeps its `room`, and the `expected_minutes` that it
    gained. Its median demand is `median_multiple` times the model's.
    """
    room = options.capacity.fillna(np.inf).to_numpy(float)
    minutes = options.minutes.fillna(0.0).to_numpy(float)
    offset = np.full(len(options), table.offset.max())
    columns = {"expected_minutes": offset, "capacity": room.copy(), "median_multiple": np.ones(len(options))}
    places = options.groupby([options.pickup, lines_of(options)]).indices
    for errors, response in responses(table[among(table.pickup, options.pickup)]):
        own = places.get((errors.pickup, errors.line))
        if own is not None and response.is_served:
            for name, values in _expected(response, errors, minutes[own], room[own]).items():
                columns[name][own] = values
    columns["capacity"][np.isinf(columns["capacity"])] = np.nan
    return options.assign(**columns, room=options.capacity, minutes=minutes + columns["expected_minutes"])


def table_for_expected_use(market: Market, scenario: int, settings: Forecasting) -> pd.DataFrame:
    """Return the table that `with_expected_use` takes, for a market whose lots draw their median demand."""
    table = with_errors(response_table(market, scenario), market.instance, settings)
    largest_mean = multiples(DEVIATIONS, *table[ERRORS].to_numpy().T[:, :, None]).mean(axis=1).max(initial=1.0)
    # A lot's riders rise about as fast as exp(-θ minutes) or faster, unless most trips ride already.
    return table.assign(offset=2 * np.log(largest_mean) / market.choice.theta)


def without_expected_use(options: pd.DataFrame, offset: float = 0.0) -> pd.DataFrame:
    """Return options as they were before `with_expected_use`, with an `offset` in their minutes."""
    if "expected_minutes" not in options:
        return options
    minutes = (options.minutes - options.expected_minutes + offset).clip(lower=0.0)
    restored = options.assign(minutes=minutes, capacity=options.room)
    return restored.drop(columns=["expected_minutes", "room", "median_multiple"])
