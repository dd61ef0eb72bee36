"""Maps of the change in traffic, one panel a scenario."""

import textwrap
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from pnr.report.charts import COLOURS, panels
from pnr.report.maps import link_shapes, points_of
from pnr.report.words import amount
from pnr.tables.roads import Roads

_FEWER = COLOURS[0]
_MORE = COLOURS[3]
_WIDEST = 4.5
# The map frames the streets with a 20th of the largest change, and colours those with a 50th.
_FRAMED_PART = 20
_DRAWN_PART = 50
_SITES: dict[str, dict[str, Any]] = {
    "pickup": {"marker": "s", "mfc": "white", "ms": 5, "label": "Pickup"},
    "dropoff": {"marker": "o", "mfc": "black", "ms": 1.8, "label": "Drop-off"},
}


def _streets(roads: Roads, changes: Mapping[str, pd.Series]) -> tuple[list[np.ndarray], pd.DataFrame]:
    """Return each street's points, and its change in each scenario with both directions added."""
    tail, head = roads.ends
    driven = np.flatnonzero(roads.links.drive)
    ends = np.column_stack([np.minimum(tail, head), np.maximum(tail, head), roads.links.length_m.round()])
    _, first, street = np.unique(ends[driven], axis=0, return_index=True, return_inverse=True)
    change = pd.DataFrame(changes).iloc[driven].groupby(street).sum()
    return points_of(link_shapes(roads)[driven[first]]), change


def _frame(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the lower left and the upper right corner of a box around some points, with a margin."""
    low = points.min(axis=0)
    high = points.max(axis=0)
    margin = 0.06 * (high - low).max() + 100
    return low - margin, high + margin


def _draw_streets(axes: Axes, lines: list[np.ndarray], change: np.ndarray, largest: float) -> None:
    drawn = [k for k in np.argsort(abs(change), kind="stable") if abs(change[k]) > largest / _DRAWN_PART]
    widths = np.clip(_WIDEST * abs(change[drawn]) / largest, 0.35, 1.5 * _WIDEST)
    colours = [_FEWER if change[k] < 0 else _MORE for k in drawn]
    changed = [lines[k] for k in drawn]
    # As pixels, since a city's streets would take megabytes as curves.
    axes.add_collection(LineCollection(lines, colors="#e2e2e2", linewidths=0.4, antialiased=False, rasterized=True))
    axes.add_collection(LineCollection(changed, colors=colours, linewidths=widths, capstyle="round", rasterized=True))


def _draw_sites(axes: Axes, sites: pd.DataFrame) -> list[Line2D]:
    marks = []
    for role, style in _SITES.items():
        some = sites[sites.role == role]
        marks += axes.plot(some.x.to_numpy(), some.y.to_numpy(), linestyle="", mec="black", **style)
    return marks


def traffic_map(roads: Roads, changes: Mapping[str, pd.Series], sites: pd.DataFrame) -> Figure:
    """Draw each scenario's change in cars per hour, given by link, with the open `sites`. All share one scale."""
    lines, change = _streets(roads, changes)
    largest = max(float(f"{change.abs().max().max():.1g}"), 1.0)
    moved = np.flatnonzero(change.abs().max(axis=1) > largest / _FRAMED_PART)
    seen = np.vstack([sites[["x", "y"]].to_numpy(), *(lines[k] for k in moved)]) if len(moved) else roads.xy
    (left, bottom), (right, top) = _frame(seen)
    columns = min(len(changes), 2)
    height = 7.0 / columns * float(np.clip((top - bottom) / (right - left), 0.4, 1.1)) + 0.5
    figure, every = panels(len(changes), columns, height)
    for axes, name in zip(every, changes, strict=True):
        _draw_streets(axes, lines, change[name].to_numpy(), largest)
        marks = _draw_sites(axes, sites)
        title = textwrap.shorten(name, 44, placeholder="…")
        axes.set(xlim=(left, right), ylim=(bottom, top), aspect="equal", title=title)
        axes.set_axis_off()
    keys = [
        Line2D([], [], color=colour, linewidth=_WIDEST * share, label=f"{amount(largest * share)} {word} cars per hour")
        for colour, word in ((_FEWER, "fewer"), (_MORE, "more"))
        for share in (1, 0.2)
    ]
    figure.legend(handles=[*keys, *marks], loc="outside lower center", ncols=3, fontsize=9)
    return figure
