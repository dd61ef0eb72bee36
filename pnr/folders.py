"""The folders that stages pass to one another."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import RootModel

from pnr.readers.instance import instance_files, read_instance
from pnr.tables.instance import Instance
from pnr.tables.roads import Roads

# File names and their content, as `write_folder` takes them.
Files = Mapping[str, object]
_ROAD_TABLES = ("nodes", "links", "bans")
_ROAD_FACTS = ("crs", "notes", "file_crs", "unit_m", "river")


class Folder(RootModel[Path]):
    """One job's output: Parquet tables, and JSON for the rest."""

    def table(self, name: str) -> pd.DataFrame:
        return pd.read_parquet(self.root / f"{name}.parquet")

    def tables(self) -> dict[str, pd.DataFrame]:
        return {path.stem: pd.read_parquet(path) for path in sorted(self.root.glob("*.parquet"))}

    def facts(self, name: str = "facts") -> dict[str, Any]:
        facts: dict[str, Any] = json.loads((self.root / f"{name}.json").read_text(encoding="utf-8"))
        return facts

    def instance(self) -> Instance:
        """Return what `instance_folder` stored."""
        return read_instance(self.root / "instance")

    def roads(self) -> Roads:
        """Return what `road_files` stored."""
        facts = self.facts()
        return Roads(**{name: self.table(name) for name in _ROAD_TABLES}, **{name: facts[name] for name in _ROAD_FACTS})


def files_of(tables: Mapping[str, pd.DataFrame], **facts: object) -> dict[str, object]:
    """Return the files that `Folder.tables` and `Folder.facts` read back."""
    return {f"{name}.parquet": table for name, table in tables.items()} | {"facts.json": facts}


def inside(folder: str, files: Files) -> dict[str, object]:
    """Return the files, moved into a subfolder."""
    return {f"{folder}/{name}": content for name, content in files.items()}


def instance_folder(instance: Instance) -> dict[str, object]:
    return inside("instance", instance_files(instance))


def road_files(roads: Roads) -> Files:
    tables = {name: getattr(roads, name) for name in _ROAD_TABLES}
    return files_of(tables, **{name: getattr(roads, name) for name in _ROAD_FACTS})
