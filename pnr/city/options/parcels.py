"""Candidates that would enlarge the lot beside them. Each is a parcel of its land: a size takes the cheapest."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pnr.tables.catalogue import Catalogue
from pnr.tables.options import parcel_text

_OF_LAND = ["paid_spaces", "surface_spaces", "max_spaces", "surface_cost", "structure_cost", "upkeep", "leased"]
# Every choice of up to so many parcels is tried, and beyond that the cheapest by their price per space.
_MOST_COMBINED = 3


class Built(NamedTuple):
    """What some more spaces cost, once and each year, and the `parcels` other than the lot's own that they lie on."""

    cost: float
    upkeep: float
    parcels: str | None


def with_parcels(catalogue: Catalogue, sites: pd.DataFrame) -> Catalogue:
    """Return the catalogue in which the candidates that are `part_of` another lot are parcels of its land."""
    land = catalogue.land
    listed = sites.set_index("site").loc[land.pickup]
    host = listed.part_of.to_numpy()
    is_parcel = (listed.part_of.notna() & (listed.part_of != listed.index) & ~listed.existing).to_numpy()
    if not is_parcel.any():
        return catalogue
    parcels = land[_OF_LAND].assign(parcel=land.pickup, pickup=host, cost=np.where(is_parcel, listed.cost, 0.0))
    parcels = parcels[is_parcel | land.pickup.isin(host[is_parcel])].reset_index(drop=True)
    more = land.max_spaces[is_parcel].groupby(host[is_parcel]).sum()
    land = land.assign(max_spaces=land.max_spaces + land.pickup.map(more).fillna(0.0))[~is_parcel]
    lines, stops = (table[table.pickup.isin(land.pickup)] for table in (catalogue.lines, catalogue.stops))
    rounds = catalogue.rounds[catalogue.rounds.line.isin(lines.line)]
    return replace(catalogue, land=land, parcels=parcels, lines=lines, stops=stops, rounds=rounds)


def _tiers(parcel: Any) -> Iterator[tuple[float, float]]:
    """Yield the price and the number of the spaces that a parcel adds: those paid for, on the ground, and above it."""
    ground = max(parcel.surface_spaces, parcel.paid_spaces)
    yield 0.0, parcel.paid_spaces * (parcel.parcel != parcel.pickup)
    yield parcel.surface_cost, ground - parcel.paid_spaces
    yield parcel.structure_cost, parcel.max_spaces - ground


def _filled(used: list[Any], spaces: float) -> Built | None:
    """Return some more spaces on the `used` parcels, the cheapest first, unless they do not fit."""
    tiers = sorted((price, place, room) for place, parcel in enumerate(used) for price, room in _tiers(parcel))
    cost = sum(parcel.cost for parcel in used)
    taken = np.zeros(len(used))
    for price, place, room in tiers:
        added = min(room, spaces - taken.sum())
        taken[place] += added
        cost += price * added
    if taken.sum() < spaces:
        return None
    others = {parcel.parcel: own for parcel, own in zip(used[1:], taken[1:], strict=True)}
    return Built(cost, float(taken @ [parcel.upkeep for parcel in used]), parcel_text(others))


def by_lot(parcels: pd.DataFrame) -> dict[str, list[Any]]:
    """Return the rows of each pickup's parcels."""
    rows = defaultdict(list)
    for parcel in parcels.sort_values("pickup", kind="stable").itertuples():
        rows[parcel.pickup].append(parcel)
    return dict(rows)


def _by_price(parcels: list[Any]) -> tuple[Any, list[Any]]:
    """Return a lot's own land, and its other parcels from the cheapest per space to the dearest."""
    own = next(parcel for parcel in parcels if parcel.parcel == parcel.pickup)
    others = [parcel for parcel in parcels if parcel is not own]
    return own, sorted(others, key=lambda one: (one.cost + sum(np.prod(list(_tiers(one)), axis=1))) / one.max_spaces)


def cheapest(parcels: list[Any], spaces: float) -> Built:
    """Return the cheapest way to give one lot so many `spaces` in all, on its `parcels`."""
    own, others = _by_price(parcels)
    choices = [list(some) for count in range(_MOST_COMBINED + 1) for some in combinations(others, count)]
    choices += [others[:count] for count in range(_MOST_COMBINED + 1, len(others) + 1)]
    ways = (_filled([own, *some], max(spaces - own.paid_spaces, 0.0)) for some in choices)
    return min((way for way in ways if way), key=lambda way: way.cost)


def whole_parcels(parcels: pd.DataFrame) -> pd.DataFrame:
    """Return the `spaces` of each `pickup` at which its own land is full, or a parcel, or all the cheapest."""
    rows = []
    for pickup, of_lot in by_lot(parcels).items():
        own, others = _by_price(of_lot)
        added = [parcel.max_spaces for parcel in others]
        rows += [(pickup, size) for size in (own.max_spaces, *own.paid_spaces + np.append(added, np.cumsum(added)))]
    return pd.DataFrame(rows, columns=["pickup", "spaces"]).dropna().astype({"pickup": "str", "spaces": float})


def as_enlargements(
    catalogue: Catalogue | None, sites: list[str], designs: pd.DataFrame
) -> tuple[list[str], pd.DataFrame]:
    """Return a planner's list in which each parcel, at its `spaces` or else whole, is so much more of its lot."""
    if catalogue is None or catalogue.parcels is None:
        return sites, designs
    parcels = catalogue.parcels.set_index("parcel")
    named = parcels[parcels.index.isin([*sites, *designs.pickup]) & (parcels.index != parcels.pickup)]
    spaces = designs.set_index("pickup").spaces
    more = spaces.reindex(named.index).fillna(named.max_spaces).groupby(named.pickup).sum()
    # A lot that the list names only by its parcel keeps its size, and a candidate that it names has all its land.
    own = parcels.loc[more.index]
    is_listed = own.index.isin(sites) & ~own.index.isin(catalogue.land.pickup[catalogue.land.existing])
    total = spaces.reindex(more.index).fillna(own.max_spaces.where(is_listed, own.paid_spaces)) + more
    # The design of a lot's first parcel gives its service, unless the lot has its own.
    rows = designs.assign(pickup=designs.pickup.replace(named.pickup)).iloc[
        designs.pickup.isin(named.index).argsort(kind="stable")
    ]
    rows = pd.concat([rows, pd.DataFrame({"pickup": total.index})]).drop_duplicates("pickup")
    rows["spaces"] = rows.pickup.map(total).fillna(rows.spaces)
    rows.attrs = designs.attrs
    return list(dict.fromkeys(named.pickup.get(site, site) for site in sites)), rows.astype(designs.dtypes)
