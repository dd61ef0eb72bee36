"""How much of each drive lies in the congested area.

A drive's share is that of the straight line between its ends, so it is known for matrices and merged zones too.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from pnr.city.options.timing import hops_of
from pnr.support.arrays import Floats
from pnr.support.ids import positions
from pnr.tables.instance import Instance, with_own_tables


def _share_inside(area: shapely.Geometry, starts: Floats, ends: Floats) -> Floats:
    """Return the share of each straight line that lies in an area."""
    # Scenarios repeat the same lines.
    which = pd.DataFrame(np.hstack([starts, ends])).groupby([0, 1, 2, 3], sort=False, dropna=False).ngroup().to_numpy()
    first = np.unique(which, return_index=True)[1]
    lines = shapely.linestrings(np.stack([starts[first], ends[first]], axis=1))
    lengths = shapely.length(lines)
    shapely.prepare(area)
    crossing = (lengths > 0) & shapely.intersects(area, lines)
    shares = np.zeros(len(lines))
    shares[crossing] = shapely.length(shapely.intersection(area, lines[crossing])) / lengths[crossing]
    return shares[which]


def with_congested_km(
    instance: Instance, area: shapely.Geometry, places: Mapping[str, pd.DataFrame], sites: pd.DataFrame
) -> Instance:
    """Return the instance with the congested kilometres of its drives, and the `congested_share` of its shuttle lines.

    `places` has the trips' ends by scenario. They and the `sites` have `x` and `y` in the metres of the `area`.
    """
    site_xy = sites.set_index("site")[["x", "y"]]

    def at(table: pd.DataFrame, end: str) -> Floats:
        xy = np.empty((len(table), 2))
        for name, known in places.items():
            rows = (table.scenario == name).to_numpy()
            xy[rows] = known[["x", "y"]].to_numpy(float)[positions(pd.Index(known.place), table[end][rows])]
        return xy

    trips = instance.trips
    access = instance.access
    all_the_way = _share_inside(area, at(trips, "origin"), at(trips, "destination"))
    to_the_lot = _share_inside(
        area, at(access, "origin"), site_xy.to_numpy(float)[positions(site_xy.index, access.pickup)]
    )
    catalogue = instance.catalogue
    assert catalogue
    hops = hops_of(catalogue.stops)
    starts, ends = (site_xy.loc[hops[end]].to_numpy(float) for end in ("start", "end"))
    metres = pd.Series(np.linalg.norm(ends - starts, axis=1), hops.line)
    shares = (metres * _share_inside(area, starts, ends)).groupby("line").sum() / metres.groupby("line").sum()
    lines = catalogue.lines.assign(congested_share=shares.reindex(catalogue.lines.line).fillna(0.0).to_numpy())
    return with_own_tables(
        instance,
        trips=trips.assign(car_congested_km=trips.car_km * all_the_way),
        access=access.assign(congested_km=access.km * to_the_lot),
        catalogue=replace(catalogue, lines=lines),
    )
