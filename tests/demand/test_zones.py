"""Riders between all zones against a sum over every route."""

import numpy as np
import pytest
from scipy.special import expit, logsumexp

from pnr.demand.aggregation import corrected
from pnr.demand.choice import NestedLogit
from pnr.demand.zones import ZoneMatrices
from pnr.support import matrices


def random_zones(random):
    access = np.where(random.random((40, 6)) < 0.6, random.uniform(2, 40, (40, 6)), np.inf)
    ride = np.where(random.random((6, 9)) < 0.7, random.uniform(10, 60, (6, 9)), np.inf)
    return ZoneMatrices(random.uniform(0, 9, (40, 9)), random.uniform(20, 70, (40, 9)), access, ride)


def competition_of(zones, choice, extra):
    ((_, competition),) = zones.competitions(choice, extra)
    return competition


def by_routes(zones, choice, extra):
    minutes = (zones.access + extra)[:, :, None] + zones.ride + choice.wait - zones.alternative[:, None]
    utility = -choice.theta / choice.nest * minutes
    total = logsumexp(utility, axis=1, keepdims=True)
    shares = expit(choice.nest * total) * np.exp(utility - np.where(np.isfinite(total), total, 0))
    return (zones.trips[:, None] * shares).sum(axis=(0, 2))


@pytest.mark.parametrize("choice", [NestedLogit(0.03, 0.5), NestedLogit(0.1, 1, 4), NestedLogit(2, 0.05)])
def test_riders_equal_the_sum_over_routes_however_sharp_the_choice(choice):
    zones = random_zones(np.random.default_rng(0))
    extra = np.array([0, 3, -2, np.inf, 10, 0])
    np.testing.assert_allclose(
        competition_of(zones, choice, extra).riders(), by_routes(zones, choice, extra)[extra < np.inf], rtol=1e-9
    )


@pytest.mark.parametrize("seed", range(4))
def test_full_lots_settle_as_by_scaling_their_weights(seed, monkeypatch):
    random = np.random.default_rng(seed)
    zones = random_zones(random)
    choice = NestedLogit(0.1, 0.6)
    extra = np.zeros(6)
    capacity = by_routes(zones, choice, extra) * [0.3, 0.7, 0.95, 1.05, 3, np.inf]
    price = np.zeros(6)
    for _ in range(200):
        price = np.maximum(price + 6 * np.log(by_routes(zones, choice, price) / capacity.clip(max=1e9)), 0)
    found = competition_of(zones, choice, extra).settled(capacity, tolerance=1e-4).riders
    np.testing.assert_allclose(found, by_routes(zones, choice, price), rtol=2e-4)
    monkeypatch.setattr(matrices, "_BLOCK_CELLS", 60)
    riders, prices = zones.settled(choice, extra, capacity, random.uniform(0, 200, 6), 1e-6)
    np.testing.assert_allclose(riders, by_routes(zones, choice, price), rtol=1e-5)
    np.testing.assert_allclose(prices, price, atol=1e-3)


@pytest.mark.parametrize(("choice", "worse"), [(NestedLogit(0.03, 0.5), 9), (NestedLogit(2, 0.05), 0)])
def test_a_lots_own_response_is_what_moving_it_alone_gives(choice, worse):
    zones = random_zones(np.random.default_rng(1))
    moves = np.array([-4.0, -3, 0, worse, -1, worse / 4])
    alone = competition_of(zones, choice, np.zeros(6)).alone(choice.per_minute * moves)
    wanted = [by_routes(zones, choice, moves * (np.arange(6) == lot))[lot] for lot in range(6)]
    np.testing.assert_allclose(alone, wanted, rtol=1e-6, atol=1e-9)


def test_the_lots_of_a_station_move_together():
    zones, choice = random_zones(np.random.default_rng(2)), NestedLogit(0.05, 0.4)
    zones.access[:, 1], zones.ride[1] = zones.access[:, 0] + 3, zones.ride[0]
    alone = competition_of(zones, choice, np.zeros(6)).alone(np.full(6, 0.7), np.array([0, 0, 2, 3, 4, 5]))
    wanted = by_routes(zones, choice, np.array([1, 1, 0, 0, 0, 0]) * 0.7 / choice.per_minute)
    np.testing.assert_allclose(alone[:2], wanted[:2], rtol=1e-9)


def test_slopes_are_the_derivatives_of_the_riders():
    competition = competition_of(random_zones(np.random.default_rng(3)), NestedLogit(0.06, 0.4), np.zeros(6))
    steps = [competition.shifted(step).riders() - competition.shifted(-step).riders() for step in 1e-5 * np.eye(6)]
    slopes = competition.settled(np.full(6, np.inf)).slopes
    np.testing.assert_allclose(slopes, np.column_stack(steps) / 2e-5, atol=1e-5)


@pytest.mark.parametrize("choice", [NestedLogit(0.05, 0.4), NestedLogit(0.1, 1)])
def test_margins_are_what_opening_or_nudging_each_lot_gives(choice):
    zones = random_zones(np.random.default_rng(4))
    minutes = np.array([0, 3, np.inf, 1, np.inf, -2])
    wanted = np.where(minutes < np.inf, minutes, 2.0)
    found = zones.margins(choice, minutes, wanted, (np.arange(40) % 7, np.arange(9) // 3))
    before = by_routes(zones, choice, minutes)
    assert found.by_pair.sum() == pytest.approx(before.sum())
    for lot in range(6):
        step = 1e-6 * (minutes[lot] < np.inf)
        after = by_routes(zones, choice, np.where(np.arange(6) == lot, wanted + step / choice.per_minute, minutes))
        change = (after - before) / (step or 1)
        assert (found.drawn[lot], found.added[lot]) == pytest.approx((change[lot], change.sum()), rel=1e-4)
        assert [found.by_origin[:, lot].sum(), found.by_destination[lot].sum()] == pytest.approx(
            [after[lot]] * 2, rel=1e-4
        )


def test_margins_that_cannot_be_met_move_no_leg_without_end():
    zones, choice, minutes = random_zones(np.random.default_rng(5)), NestedLogit(0.05, 0.4), np.zeros(6)
    target = zones.margins(choice, minutes, minutes, None)
    target = target._replace(by_destination=target.by_destination * np.geomspace(1, 1e4, 9))
    fitted = corrected(zones, target, choice, minutes, minutes)
    in_reach = np.isfinite(zones.ride)
    moves = choice.per_minute * (fitted.ride[in_reach] - zones.ride[in_reach])
    # Centring may add as much again as the limit of 3.
    assert 0 < np.abs(moves).max() <= 6
