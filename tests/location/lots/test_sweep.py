"""A pass's lines cover one row's benefit at every x in the options' ranges, whatever the multipliers.

One row at a time, so that no other row's slack can hide a fault.
"""

from typing import NamedTuple

import numpy as np
import pytest

from pnr.location.lots.arithmetic import BLOCK
from pnr.location.lots.bound.blocks import ITEM, SUMMARY, Blocks, Services
from pnr.location.lots.bound.duals import summarise
from pnr.location.lots.bound.packing import logsum_per_rider
from pnr.location.lots.bound.sweep import sweep

PLANS = 300


class Row(NamedTuple):
    """`a` and `value` are by service, and `is_fixed` by pickup."""

    blocks: Blocks
    services: Services
    items: np.ndarray
    a: np.ndarray
    value: np.ndarray
    is_fixed: np.ndarray

    @property
    def service(self):
        return np.repeat(self.services.service, np.diff(self.services.start))


def random_row(random, nest, logsum):
    pickups = random.integers(1, 6)
    pickup = np.repeat(np.arange(pickups), random.choice([1, 1, 1, 2], pickups))
    count = len(pickup)
    start = np.append(0, np.cumsum(random.integers(1, 4, count)))
    services = Services(pickup, np.arange(count), np.searchsorted(pickup, pickup), start, random.random(count) < 0.9)
    a = np.exp(-random.choice([0.5, 2, 6]) * random.random(count))
    top = random.uniform(-0.5, 2)
    leg = random.choice([0, 0.3, 2]) * random.random(pickups)
    first = np.zeros((1, BLOCK), np.uint32)
    blocks = Blocks(
        origin=first,
        destination=first,
        trips=np.eye(1, BLOCK, dtype=np.float32),
        otherwise=np.full((1, BLOCK), np.exp(random.uniform(-3, 4)), np.float32),
        value=np.full((1, BLOCK), top, np.float32),
        access=np.ones((pickups, 1)),
        leg_value=leg[:, None].astype(np.float32),
        reach=np.ones((1, pickups), bool),
        nest=nest,
        legs_differ=True,
        top_value=4.0,
        mean_value=1.0,
        logsum=logsum,
        kappa=logsum_per_rider(nest),
        allowance=0.0,
    )
    items = np.zeros(start[-1], ITEM)
    row = Row(blocks, services, items, a, top - leg[pickup], random.random(pickups) < 0.5)
    upper = random.choice([0, 1, 1, *random.uniform(0.1, 1, 7)], len(items))
    lower = upper * random.choice([0, 0.05, 0.4, 0.8, 1], len(items)) * services.is_known[row.service]
    items["x"] = np.column_stack([lower, upper])
    items["likely"] = np.where(random.random(len(items)) < 0.5, upper, random.uniform(lower, upper))
    items["mu"] = random.choice([0, 0, 0.3, 1.5], len(items)) * random.random(len(items))
    weight = random.random(len(items)) ** 4 * (random.random(len(items)) < 0.7)
    of_item = pickup[row.service]
    items["weight"] = weight / (np.bincount(of_item, weight) + random.choice([1e-9, 1e-9, 0.3], pickups))[of_item]
    return row


def swept(row, ratio):
    services = row.services
    summaries = np.zeros(len(row.a), SUMMARY)
    summaries["is_first"] = services.first == services.service
    summaries["is_only"] = np.bincount(services.pickup)[services.pickup] == 1
    least = np.minimum.reduceat(row.items["x"][:, 0], services.start[:-1])
    summaries["lower"] = least * row.is_fixed[services.pickup] * summaries["is_only"]
    summaries["upper"] = np.maximum.reduceat(row.items["x"][:, 1], services.start[:-1])
    summarise(services, summaries, row.items)
    ratios = np.full((1, BLOCK), ratio, np.float32)
    return sweep(row.blocks, row.a[:, None].copy(), services, summaries, row.items, ratios, True)


def benefit(row, x):
    """V g(A) + w R(A) by the formulas, for each plan's x by option."""
    a = x * row.a[row.service]
    total = a.sum(axis=1)
    odds = total**row.blocks.nest / row.blocks.otherwise[0, 0]
    share = odds / (1 + odds)
    of_riders = a @ (row.value[row.service] - row.items["mu"]) * share / np.maximum(total, 1e-300)
    return of_riders + row.blocks.logsum * (np.log1p(odds) - row.blocks.kappa * share)


def random_plans(random, row):
    """Each plan's y by option, and how far along its range each option is."""
    pickup = row.services.pickup[row.service]
    y = np.zeros((PLANS, len(pickup)))
    for place, is_fixed in enumerate(row.is_fixed):
        chosen = random.choice([*np.flatnonzero(pickup == place), *[-1] * (not is_fixed)], PLANS)
        y[chosen >= 0, chosen[chosen >= 0]] = 1
    return y, random.uniform(-0.4, 1.4, y.shape).clip(0, 1)


@pytest.mark.parametrize("logsum", [0.0, 1.5])
@pytest.mark.parametrize("nest", [0.25, 0.5, 0.8, 1.0])
def test_the_lines_cover_every_x_of_every_plan(nest, logsum):
    random = np.random.default_rng([round(100 * nest), logsum > 0])
    nearly_met = 0
    harmful = 0
    for trial in range(150):
        row = random_row(random, nest, logsum)
        cut = swept(row, random.choice([1, 1, random.uniform(0.2, 3)]))
        y, along = random_plans(random, row)
        lower, upper = row.items["x"].T
        true = benefit(row, y * (lower + along * (upper - lower)))
        # Where its routes are unknown, an option may have any less than its a, whatever its x.
        along = np.where(row.services.is_known[row.service], along, 1.0)
        bound = cut.constant + (y * ((1 - along) * cut.coefficients[:, 0] + along * cut.coefficients[:, 1])).sum(axis=1)
        # The separator allows this much for the a that stands in for all that are too small to count.
        allowance = 4 * 1e-28**nest / row.blocks.otherwise[0, 0]
        assert (bound + allowance >= true).all(), trial
        nearly_met += (bound - true < 0.01 * np.abs(true)).any()
        harmful += (bound < 0).any()
    assert nearly_met > 40
    assert harmful > 5


@pytest.mark.parametrize("nest", [0.25, 0.5, 1.0])
def test_lots_of_unequal_value_cost_the_bound_nothing_once_they_are_decided(nest):
    random = np.random.default_rng(0)
    rows = (random_row(random, nest, 1.5) for _ in range(100))
    single = [row for row in rows if len(row.a) == len(row.is_fixed) > 1]
    assert len(single) > 10
    for row in single:
        row.is_fixed[:] = True
        row.services.is_known[:] = True
        x = random.uniform(0.1, 1, len(row.a))[row.service]
        y = np.isin(np.arange(len(x)), row.services.start) * 1.0
        row.items["x"] = x[:, None]
        row.items["weight"] = y
        cut = swept(row, 1.0)
        assert cut.constant + y @ cut.coefficients[:, 1] == pytest.approx(benefit(row, (x * y)[None])[0], abs=3e-4)
