"""The last section of every report: what was assumed or repaired, and whose data it is."""

from collections.abc import Iterator
from typing import Any

import pandas as pd
from pydantic import BaseModel

from pnr.report.blocks import Block, Bullets, Part, Section, Shown, Table
from pnr.report.readings import short_paths
from pnr.settings.base import Source, Study
from pnr.settings.tree import found_in
from pnr.topics.result import Result
from pnr.topics.settings import CityStudy

_MOST_NOTES = 30


def _values(*groups: BaseModel) -> pd.DataFrame:
    rows: list[dict[str, Any]] = []
    for group in groups:
        for name, value in group:
            if not isinstance(value, int | float):
                continue
            meaning = (type(group).model_fields[name].description or "").replace("`", "")
            rows.append({"setting": name.replace("_", " "), "value": value, "meaning": meaning})
    return pd.DataFrame(rows)


def _of_options(study: CityStudy) -> list[BaseModel]:
    if (offer := study.offer) is None:
        return []
    return [offer.spaces, offer.lines, offer.vehicles] if offer.lines else [offer.spaces]


def sections(study: Study, results: object) -> Iterator[Section]:
    notes = list(dict.fromkeys(short_paths(note) for result in found_in(results, Result) for note in result.notes))
    blocks: list[Block] = [Bullets(study.assumptions)] if study.assumptions else []
    if notes:
        caption = "What was filled in, repaired or left out in reading the inputs."
        blocks.append(Table("notes", pd.DataFrame({"note": notes}), caption, {"note": "Note"}, _MOST_NOTES))
    if isinstance(study, CityStudy):
        values = _values(study.costs, study.limits, study.choice, *_of_options(study))
        if not study.has_options and study.costs.drive_weight == 1:
            values = values[values.setting != "drive weight"]
        shown: Shown = {"setting": "Setting", "value": ("Value", "g"), "meaning": "Meaning"}
        blocks.append(Table("assumed_values", values, "The prices and behaviour that the study assumes.", shown))
    if sources := {source.local: source for source in found_in(study, Source)}:
        rows = pd.DataFrame({"file": path.name, "credit": it.credit, "url": it.url} for path, it in sources.items())
        blocks.append(Table("data", rows, "The data, and who made it.", {"file": "File", "credit": "Credit"}))
    if blocks:
        yield Section("Assumptions and data", blocks, part=Part.APPENDIX)
