"""The record of what was read, as a section of any report."""

import os
import re
from collections.abc import Iterator

import pandas as pd

from pnr.report.blocks import Block, Bullets, Caution, Part, Section, Shown, Table
from pnr.support.record import Reading, Record
from pnr.support.sources import bundled

_TITLE = "What was read"
_MOST_ROWS = 60
_MOST_UNREAD = 25


def short_paths(text: str) -> str:
    """Name downloads without their folder, and the default study's files as a study does."""
    text = text.replace(f"{bundled('config/generated')}{os.sep}", "generated:")
    return re.sub(r"^resources[/\\][0-9a-f]{16}[/\\]", "", text)


def _file_row(reading: Reading) -> dict[str, object]:
    return {
        "file": short_paths(reading.source),
        "about": reading.about(),
        "read": reading.read_as(),
        "not_read": reading.not_read(_MOST_UNREAD),
        "rows": reading.rows,
        "left_out": sum(reading.left_out.values()),
        "repaired": sum(reading.repaired.values()),
    }


def _column_rows(reading: Reading) -> list[tuple[str, ...]]:
    columns = [*reading.columns(), *((header, "", "") for header in reading.unread)]
    return [(short_paths(reading.source), *column) for column in columns]


def caution(record: Record) -> list[Block]:
    """Return a warning for the report's first screen if any input is hard to believe."""
    doubts = record.doubts()
    if not doubts:
        return []
    more = f' See "{_TITLE}" for {len(doubts) - 1:,} more.' if len(doubts) > 1 else ""
    return [Caution("An input is hard to believe, and was used as it stands.", short_paths(doubts[0]) + more)]


def sections(record: Record) -> Iterator[Section]:
    readings = list(record.readings.values())
    if not readings:
        return
    blocks: list[Block] = []
    if doubts := record.doubts():
        blocks += ["These were read as they stand, but are hard to believe:", Bullets(list(map(short_paths, doubts)))]
    files = pd.DataFrame(map(_file_row, readings)).astype({"rows": "Int64"})
    shown: Shown = {"file": "File", "read": "Read", "not_read": "Not read", "rows": ("Rows", ",.0f")}
    shown |= {"left_out": ("Left out", ",.0f"), "repaired": ("Repaired", ",.0f")}
    blocks.append(Table("files_read", files, "Which column of each file was read as what.", shown, _MOST_ROWS))
    columns = [row for reading in readings for row in _column_rows(reading)]
    by_column = pd.DataFrame(columns, columns=["file", "column", "read_as", "unit"])
    blocks.append(Table("columns_read", by_column, "The same, with one row per column."))
    if notes := record.notes():
        rows = pd.DataFrame({"note": map(short_paths, notes)})
        blocks.append(Table("rows_mended", rows, "What was left out, repaired or assumed.", {"note": "Note"}))
    yield Section(_TITLE, blocks, part=Part.APPENDIX)
