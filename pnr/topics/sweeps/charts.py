"""Labels and charts for a sweep of any settings."""

import re
import textwrap
from collections.abc import Mapping, Sequence
from numbers import Real
from pathlib import PurePath
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from pnr.report import charts
from pnr.report.blocks import Shown

# Settings whose own names would not do. `{}` stands for the currency.
_LABELS = {
    "choice.theta": "θ (per minute)",
    "choice.nest": "λ",
    "solve.budget": "Budget ({})",
    "solve.count": "Pickups allowed",
    "limits.access_minutes": "Longest drive (minutes)",
    "limits.egress_minutes": "Longest walk (minutes)",
    "costs.value_of_time": "Value of time ({} per hour)",
    "costs.per_km": "Driving cost ({} a km)",
    "scenarios.probability": "Probabilities",
}
_MOST_PANELS = 12


def setting_label(path: str, currency: str) -> str:
    """Return what to call a setting, with its unit."""
    *sections, key = path.split(".")
    words = re.sub(r" (minutes|kmh|m)$", r" (\1)", key.replace("_", " "))
    words += " ({})" if key.endswith(("fee", "fare", "cost")) else ""
    label = _LABELS.get(path, words.capitalize()).replace("{}", currency or "money")
    if path in _LABELS or not sections or sections in (["costs"], ["solve"], ["sites"], ["operation"]):
        return label
    return f"{label} of {' '.join(sections[1:] if sections[0] == 'scenarios' else sections)}"


def value_text(value: Any) -> str:
    """Return any setting's value in few words."""
    if isinstance(value, Mapping) and "sha256" in value:
        return PurePath(value.get("path") or value["url"]).name
    if isinstance(value, Mapping):
        return ", ".join(f"{str(key).replace('_', ' ')} {value_text(item)}" for key, item in value.items())
    if isinstance(value, list):
        return " / ".join(map(value_text, value)) or "none"
    return f"{value:,.10g}" if isinstance(value, Real) and not isinstance(value, bool) else str(value)


def value_labels(values: Sequence[Any]) -> list[Any]:
    """Return values as they are if all are numbers, or else a different text for each."""
    if all(type(value) in (int, float) for value in values):
        return list(values)
    texts = list(map(value_text, values))
    return texts if len(set(texts)) == len(texts) else [f"{place}: {text}" for place, text in enumerate(texts, 1)]


def shown_settings(rows: pd.DataFrame, labels: Mapping[str, str]) -> Shown:
    """Return how a table shows the columns of settings that have `labels`."""
    return {
        column: (label, ",.10g") if pd.api.types.is_numeric_dtype(rows[column]) else label
        for column, label in labels.items()
    }


def point_names(settings: pd.DataFrame) -> pd.Series:
    """Name each row by its values. A bare number needs its setting's name."""
    cells = [
        [value if isinstance(value, str) else f"{name} = {value_text(value)}" for value in column.tolist()]
        for name, column in settings.items()
    ]
    return pd.Series(["; ".join(column[row] for column in cells) for row in range(len(settings))], dtype="str")


def sweep_chart(settings: pd.DataFrame, series: pd.DataFrame, label: str) -> Figure:
    """Return `series` against one setting. For a grid, the first series: a line and a panel for the other settings."""
    numeric = [name for name in settings if pd.api.types.is_numeric_dtype(settings[name])]
    series = series.dropna(axis=1, how="all") if series.notna().any(axis=None) else series.fillna(0.0)
    if not numeric:
        return charts.bars(series.set_index(point_names(settings)).head(40), label)
    x = max(numeric, key=lambda name: settings[name].nunique())
    rest = [name for name in settings if name != x]
    if not rest:
        return charts.lines(series.set_index(settings[x]).sort_index(), x, label)
    points = pd.DataFrame({"x": settings[x], "y": series.iloc[:, 0], "line": point_names(settings[rest[-1:]])})
    groups = list(points.groupby(point_names(settings[rest[:-1]]), sort=False))[:_MOST_PANELS]
    columns = min(len(groups), 3 if len(groups) % 3 == 0 else 2)
    figure, panels = charts.panels(len(groups), columns, 3.6 if len(groups) <= 3 else 2.6)
    for place, (axes, (title, group)) in enumerate(zip(panels, groups, strict=True)):
        lines = group.pivot_table("y", "x", "line", sort=False, dropna=False).sort_index()
        charts.draw_lines(axes, lines, x, "" if place % columns else label)
        axes.set(title=textwrap.fill(title, 90 // columns), ylim=(0, points.y.max() * 1.08 or 1))
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=2, fontsize=9)
    return figure
