"""Checking a table against its columns, and the messages for what is wrong.

A checked table keeps the row numbers of its file as its index and the file's name in
`attrs["source"]`, so that any later check can say where a fault is. `attrs["notes"]` says what was repaired.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from pnr.support import record
from pnr.support.errors import nearest, raise_all
from pnr.support.progress import log
from pnr.tables.cells import Flaw, as_text, implausible, is_sound, marks_of, number_values, split_numbers, word_values
from pnr.tables.headers import Column, is_total
from pnr.tables.headers import find_header as find_header
from pnr.tables.headers import fold as fold
from pnr.tables.selection import choose_headers, near_misses

DECIMAL_IDS = "save ids as text, not as decimals."


def source_of(table: pd.DataFrame) -> str:
    """Return the name by which messages call a table."""
    return str(table.attrs.get("source", "table"))


def numbered(rows: Any, source: str) -> pd.DataFrame:
    """Return records as a table whose rows count from 1."""
    table = pd.DataFrame(rows, index=range(1, len(rows) + 1))
    table.attrs["source"] = source
    return table


def fault(table: pd.DataFrame, bad: Any, cause: str | Callable[[pd.Series], str]) -> str | None:
    """Describe the first row marked in `bad` and count the others, or return None if there is none."""
    places = np.flatnonzero(np.asarray(bad, bool))
    if not len(places):
        return None
    more = f" ({len(places) - 1:,} more like it.)" if len(places) > 1 else ""
    row = table.iloc[places[:1]].astype(object).iloc[0]
    return f"{source_of(table)}, row {table.index[places[0]]}: {cause if isinstance(cause, str) else cause(row)}{more}"


def refuse(table: pd.DataFrame, bad: Any, cause: str | Callable[[pd.Series], str]) -> None:
    """Raise the `fault`, if there is one."""
    raise_all([fault(table, bad, cause)])


def unknown_ids(table: pd.DataFrame, column: str, known: Iterable[str], what: str) -> str | None:
    """Describe the ids that are not among `known`. `what` reads like "a zone in zones.csv"."""
    ids = pd.Index(known)

    def cause(row: pd.Series) -> str:
        hint = nearest(row[column], ids.dropna().unique())
        for other in (row[column].removesuffix(".0"), row[column] + ".0"):
            hint = f'It has "{other}": {DECIMAL_IDS}' if other in ids else hint
        return f'{column} "{row[column]}" is not {what}. {hint}'

    # `isin` walks its argument in Python, so it gets only the few ids at fault.
    used = table[column].dropna().unique()
    unknown = used[ids.unique().get_indexer(used) < 0]
    return fault(table, table[column].isin(unknown), cause) if len(unknown) else None


def require_known(table: pd.DataFrame, column: str, known: Iterable[str], what: str) -> None:
    """Refuse the `unknown_ids`."""
    raise_all([unknown_ids(table, column, known, what)])


def _repeats(table: pd.DataFrame, key: Sequence[str]) -> str | None:
    def cause(row: pd.Series) -> str:
        first = table.index[(table[list(key)] == row[list(key)]).all(axis=1)][0]
        values = ", ".join(f'{name} "{row[name]}"' for name in key)
        return f"{values} repeats row {first}. Remove one of the rows, or give each its own id."

    repeated = table.duplicated(list(key))
    return fault(table, repeated & table[list(key)].notna().all(axis=1), cause) if repeated.any() else None


def require_unique(table: pd.DataFrame, key: Sequence[str]) -> None:
    """Refuse two rows with the same values in the `key` columns."""
    raise_all([_repeats(table, key)])


def note(table: pd.DataFrame, text: str) -> None:
    """Put what was repaired or assumed in a table on it, in the log and in the record of what was read."""
    table.attrs["notes"] = [*table.attrs.get("notes", ()), text]
    record.enter(record.Reading(source_of(table), notes=[text]))
    log.warning("%s", text, extra={"is_note": True})


def doubt(table: pd.DataFrame, odd: Any, cause: str) -> None:
    """Enter the rows marked in `odd`, which are read as they stand, as hard to believe."""
    if sentence := fault(table, odd, cause):
        record.enter(record.Reading(source_of(table), doubts=[sentence]))
        log.warning("%s", sentence, extra={"is_note": True})


def leave_out(table: pd.DataFrame, bad: Any, cause: str) -> pd.DataFrame:
    """Return a table without the rows marked in `bad`, which are counted and noted under their `cause`."""
    bad = np.asarray(bad, bool)
    if not bad.any():
        return table
    kept = table[~bad]
    note(kept, *record.left_out(source_of(table), bad.sum(), cause, first=table.index[bad][0]))
    return kept


def count_repairs(table: pd.DataFrame, repaired: Any, how: str) -> None:
    """Count and note the rows marked in `repaired`. `how` reads like "a blank counts as 0"."""
    repaired = np.asarray(repaired, bool)
    if repaired.any():
        note(table, *record.repaired(source_of(table), repaired.sum(), how, first=table.index[repaired][0]))


def _select(raw: pd.DataFrame, columns: Sequence[Column], named: Mapping[str, str]) -> pd.DataFrame:
    chosen = choose_headers(raw, columns, named)
    table = pd.DataFrame({name: raw[header] for name, header in chosen.items()}, index=raw.index)
    table.attrs = raw.attrs | {"is_checked": True}
    if raw.attrs.get("is_checked"):
        return table
    for sentence in near_misses(raw, columns, chosen, named):
        note(table, f"{source_of(raw)}: {sentence}")
    for column in (column for column in columns if column.name in chosen):
        header = chosen[column.name]
        if column.kind == "text" and header in raw.attrs.get("whole_floats", ()):
            note(table, f'{source_of(raw)}: "{header}" has ids such as 1.0, which are read as 1.')
        elif column.kind != "text" and not pd.api.types.is_numeric_dtype(raw[header]):
            is_list = raw[header].astype("str").str.startswith("[", na=False)
            count_repairs(table, is_list, f"{column.name} is a list, of which the first is taken")
    return table


def _ends_in_total(raw: pd.DataFrame, figures: Iterable[pd.Series]) -> bool:
    """Say whether the last row is labelled as a total, and holds one."""
    if len(raw) < 2 or not any(isinstance(cell, str) and is_total(cell) for cell in raw.iloc[-1]):
        return False
    return any(values.iloc[-1] and np.isclose(values.iloc[:-1].sum(), values.iloc[-1], 1e-3) for values in figures)


def typed_table(
    raw: pd.DataFrame, columns: Sequence[Column], named: Mapping[str, str]
) -> tuple[pd.DataFrame, list[Flaw]]:
    """Return the wanted columns under their own names and types, and the flaws in their cells."""
    table = _select(raw, columns, named)
    columns = [column for column in columns if column.name in table]
    figures = [column for column in columns if column.kind == "number"]
    unsound = [column for column in columns if not is_sound(column, table[column.name])]
    split = {column: split_numbers(table[column.name]) for column in figures if column in unsound}
    marks = marks_of({column: typed for column, (_, typed) in split.items()}, table.attrs)
    flaws = []
    for column in unsound:
        if column in split:
            stored, cells = split[column]
            values, found = number_values(column, stored, cells, marks[column], table.attrs)
            missing = cells.isna() & stored.isna()
        else:
            values, found = word_values(column, cells := as_text(table[column.name]))
            missing = cells.isna()
        if not (column.optional or column.blank):
            flaws.append(Flaw(column, missing, f"{column.name} is missing. Fill it in, or remove the row."))
        flaws += found
        table[column.name] = values
    for column in figures if "source" in raw.attrs and not raw.attrs.get("is_checked") else ():
        for odd in implausible(column, table[column.name]):
            doubt(table, odd.rows, odd.cause)
    if raw.attrs.get("is_layer"):
        table["geometry"] = raw.geometry
    elif _ends_in_total(raw, (table[column.name] for column in figures)):
        note(table, f"{source_of(table)}, row {table.index[-1]}: this row of totals is left out.")
        record.enter(record.Reading(source_of(table), left_out={"totals": 1}))
        table = table.iloc[:-1]
    flaws = [flaw._replace(rows=np.asarray(flaw.rows, bool)[: len(table)]) for flaw in flaws]
    return table, [flaw for flaw in flaws if flaw.rows.any()]


def check_table(
    raw: pd.DataFrame, columns: Sequence[Column], *, key: Sequence[str] = (), named: Mapping[str, str] | None = None
) -> pd.DataFrame:
    """Return the wanted columns under their own names and types, or raise every fault at once.

    `named` maps a column's name to the user's header, or to "" to leave it unread. Absent optional columns stay
    absent, and a map layer keeps its `geometry`.
    """
    table, flaws = typed_table(raw, columns, named or {})
    problems = [fault(table, flaw.rows, flaw.cause) for flaw in flaws]
    raise_all([*problems, _repeats(table, key) if key and all(name in table for name in key) else None])
    return table
