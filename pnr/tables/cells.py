"""A column's cells as text, numbers or flags, with what is wrong in them."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from pnr.support.errors import nearest
from pnr.tables import numbers
from pnr.tables.headers import Column, fold

_YES = ("true", "yes", "y", "t", "1", "1.0", "x", "ja", "oui", "sim", "si", "sí", "wahr", "vrai", "verdadero")
_NO = ("false", "no", "n", "f", "0", "0.0", "nein", "non", "não", "falsch", "faux", "falso")
_INFINITY = r"(?i)\+?inf(?:inity)?|∞"
_LEAST_NINES = 9999
_FAR_ABOVE = 2
# A longer column of text mostly repeats a few ids, which are quicker to look at once each.
_MANY_CELLS = 5000
# Stands in a workbook's cell, before the cell's name, for the result of a formula that was never calculated.
NOT_CALCULATED = "#NOT CALCULATED "


class Flaw(NamedTuple):
    """The `rows` at fault in a `column`, and the `cause` of the first. A general flaw puts all its cells in doubt."""

    column: Column
    rows: Any
    cause: str
    is_general: bool = False


def _is_trimmed_ascii(cells: pd.Series) -> bool:
    """Say whether cells are text that `as_text` would leave as it is."""
    if cells.dtype != "str":
        return False
    text = pa.array(cells, pa.large_string())
    if len(text) > _MANY_CELLS:
        text = pc.unique(text)
    if not pc.all(pc.string_is_ascii(text), min_count=0).as_py():
        return False
    return text.equals(pc.utf8_trim_whitespace(text)) and pc.min(pc.binary_length(text)).as_py() != 0


def is_sound(column: Column, cells: pd.Series) -> bool:
    """Say whether cells have their column's type already, and no flaw. Most that pnr made itself do."""
    may_be_missing = column.optional or column.blank
    if column.kind == "flag":
        return cells.dtype == bool
    if column.kind == "number":
        if cells.dtype != float:
            return False
        values = cells.to_numpy()
        fits = (values >= column.low) & (values <= column.high) & (np.isfinite(values) | column.infinite)
        return bool((fits | (np.isnan(values) & may_be_missing)).all())
    if not _is_trimmed_ascii(cells) or (not may_be_missing and cells.hasnans):
        return False
    return not column.choices or set(cells.dropna().unique()) <= set(column.choices)


def as_text(cells: pd.Series) -> pd.Series:
    """Return cells as trimmed text, with blanks missing. A whole number stored as 12.0 becomes "12"."""
    if _is_trimmed_ascii(cells):
        return cells.copy(deep=False)
    if isinstance(cells.dtype, pd.CategoricalDtype):
        cells = cells.astype(object)
    if pd.api.types.is_float_dtype(cells) or cells.dtype == object:
        whole = [str(int(cell)) if isinstance(cell, float) and cell.is_integer() else cell for cell in cells.tolist()]
        cells = pd.Series(whole, cells.index, object)
    text = cells.astype("str").where(cells.notna()).str.strip()
    if not text.str.isascii().all():
        text = text.str.replace("[\u200b\u200e\u200f\ufeff]", "", regex=True).str.replace("\u00a0", " ")
        text = text.str.strip().str.normalize("NFC")
    return text.where(text != "")


def first_listed(cells: pd.Series) -> pd.Series:
    """Return cells as text, and of a list such as "['2', '3']", which osmnx writes where ways differ, its first."""
    text = as_text(cells)
    if not text.str.startswith("[").any():
        return text
    return text.str.extract(r"""^\[\s*(['"]?)(.*?)\1\s*[,\]]""")[1].astype("str").fillna(text)


def are_whole_floats(cells: pd.Series) -> bool:
    """Say whether all of a column is written as 1.0, as pandas writes whole numbers beside a blank."""
    pattern = r"\s*(?:-?[0-9]+\.0|NaN|nan)?\s*"
    # The first few cells rule out most columns at no cost.
    fits = all(part.str.fullmatch(pattern, na=True).all() for part in (cells.head(), cells))
    return bool(fits and cells.str.contains(".", regex=False).any())


def _flaws(column: Column, cells: pd.Series, tests: Sequence[tuple[Any, str]]) -> Iterator[Flaw]:
    for bad, cause in tests:
        if bad.any():
            yield Flaw(column, bad, cause.replace("{}", str(cells[bad].iloc[0])[:80]))


def split_numbers(cells: pd.Series) -> tuple[pd.Series, pd.Series]:
    """Return the numbers that the file stores as such, and those typed as text. A workbook mixes them."""
    if pd.api.types.is_numeric_dtype(cells):
        return cells.astype(float), pd.Series(pa.nulls(len(cells), pa.large_string()), cells.index, "str")
    stored = pd.Series(np.nan, cells.index)
    if cells.dtype == object:
        stored = cells.where(cells.map(lambda cell: isinstance(cell, int | float))).astype(float)
        cells = cells.where(stored.isna())
    return stored, numbers.tidy(first_listed(cells))


def marks_of(typed: Mapping[Column, pd.Series], attrs: Mapping[Any, Any]) -> dict[Column, str | None]:
    """Return each column's decimal mark: as the study says, else as its own cells prove, else as the others do."""
    if given := attrs.get("decimal"):
        return dict.fromkeys(typed, given)
    marks: dict[Column, str | None] = dict.fromkeys(typed)
    typed = {column: cells for column, cells in typed.items() if cells.notna().any()}
    own = {column: numbers.decimal_mark([cells]) for column, cells in typed.items()}
    # Coordinates are pasted in with points, whatever the rest of a table has.
    proved = {mark for column, mark in own.items() if mark == "," or (mark and column.low >= 0)}
    proved |= {"."} if attrs.get("whole_floats") and not proved else set()
    shared = proved.pop() if len(proved) == 1 else None
    for column, cells in typed.items():
        usual = shared or ("." if attrs.get("separator", ",") == "," else None)
        of_counts = numbers.mark_of_counts(cells, usual) if column.whole else None
        marks[column] = own[column] or of_counts or shared
        if not marks[column] and (column.small or column.high < 1000):
            marks[column] = "," if cells.str.contains(",", regex=False).any() else "."
        marks[column] = marks[column] or numbers.mark_of_mixed(cells, attrs.get("separator", ","))
    return marks


def number_values(
    column: Column, stored: pd.Series, typed: pd.Series, mark: str | None, attrs: Mapping[Any, Any]
) -> tuple[pd.Series, list[Flaw]]:
    name = column.name
    values = stored
    flaws = list[Flaw]()
    if column.unit == "%":
        typed = typed.str.replace(r"\s*%$", "", regex=True)
    if typed.notna().any():
        values = numbers.to_numbers(typed, mark or ".").fillna(stored)
        if column.infinite:
            values = values.mask(typed.str.fullmatch(_INFINITY, na=False), np.inf)
        setting = "give --decimal" if attrs.get("columns_key") == "--columns" else "set decimal in the study"
        fix = setting if "decimal" in attrs else "with another number of decimals"
        unsure = f"could be a decimal or thousands. Write it with no thousands mark, or {fix}."
        separator = attrs.get("separator", ",")
        if mark is None:
            ambiguous = _flaws(column, typed, [(numbers.ambiguous(typed, separator), f'{name} "{{}}" {unsure}')])
            flaws += [flaw._replace(is_general=True) for flaw in ambiguous]
        unread = values.isna() & typed.notna()
        example = f"Write digits alone, such as 12{mark or '.'}5."
        # Cells with the other decimal mark show that the rest may have been misread too.
        has_both_marks = bool(numbers.to_numbers(typed[unread], "." if mark == "," else ",").notna().any())
        for flaw in _flaws(column, typed, [(unread, f'{name} "{{}}" is not a number. {example}')]):
            flaws.append(flaw._replace(is_general=has_both_marks))
    low = "is negative" if column.low == 0 else f"is below {column.low:g}"
    tests = [
        (np.isinf(values) & (not column.infinite), f"{name} is infinite. Give a number, or remove the row."),
        (values < column.low, f"{name} {{}} {low}. Give {column.low:g} or more."),
        (values > column.high, f"{name} {{}} is too large. Give {column.high:g} or less."),
    ]
    if any(bad.any() for bad, _ in tests):
        flaws += _flaws(column, typed.fillna(as_text(stored)), tests)
    return values, flaws


def implausible(column: Column, values: pd.Series) -> Iterator[Flaw]:
    """Yield the numbers that are allowed but hard to believe: too large, or a row of nines far above the others."""
    largest = values.max()
    if column.infinite or column.low == -np.inf or not largest > min(column.believable, _LEAST_NINES - 1):
        return
    if largest > column.believable:
        odd = values > column.believable
        yield Flaw(column, odd, f"{column.name} {values[odd].iloc[0]:,.10g} is hard to believe. Check it and its unit.")
    elif set(f"{largest:.10g}") <= set("9.") and not values[values < largest].max() * _FAR_ABOVE > largest:
        cause = f"{column.name} {largest:,.10g} looks like a mark for no value. If so, leave the cell blank."
        yield Flaw(column, values == largest, cause)


def word_values(column: Column, cells: pd.Series) -> tuple[pd.Series, list[Flaw]]:
    if column.kind == "flag":
        words = first_listed(cells).str.casefold()
        tests = [(cells.notna() & ~words.isin(_YES + _NO), f'{column.name} "{{}}" is unclear. Write yes or no.')]
        return words.isin(_YES) | (cells.isna() & column.blank_flag), list(_flaws(column, cells, tests))
    if not column.choices:
        return cells, []
    values = cells.map(fold, na_action="ignore").map({fold(choice): choice for choice in column.choices})
    bad = cells.notna() & values.isna()
    causes = [f'{column.name} "{cell}" is unknown. {nearest(cell, column.choices)}' for cell in cells[bad][:1]]
    return values.astype("str"), [Flaw(column, bad, cause) for cause in causes]
