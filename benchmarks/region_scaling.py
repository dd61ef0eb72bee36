"""How a study with no area grows with its pairs of zones, and how far its merged zones are from all of them.

The region is a generated grid, run from Emme's files to the report. Its roads, lines and lots grow with its zones, and
the merged zones stay as many. Each size has its own seed.
"""

import argparse
import tempfile
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from benchmarks.harness import print_table
from benchmarks.studies import run_study
from tests.regions import write_region

_ZONES_A_LOT = 12
# Version 2 has a sharper choice of lot, and so the larger error.
_MODELS: dict[str, dict[str, Any]] = {
    "3": {"version": 3},
    "2-corrected": {"version": 2, "merging": {"corrected": True}},
    "2": {"version": 2},
}


def _row(side: int, model: str) -> dict[str, object]:
    lots = max(side, side**2 // _ZONES_A_LOT)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        config = folder / "study.yaml"
        config.write_text(yaml.safe_dump(write_region(folder, side, seed=side, lots=lots) | _MODELS[model]))
        run = run_study(config, folder)
        difference = pd.read_csv(run.results / "tables/full_zones.csv", index_col="case").difference
        return {
            "Zones": f"{side**2:,}",
            "Million pairs": f"{side**4 / 1e6:.1f}",
            "Lots": f"{lots:,}",
            "Version": model,
            **run.columns(),
            "Today, all zones against merged": f"{difference['Today']:+.1%}",
            "The gain": f"{difference['Gain']:+.1%}",
        }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sides", nargs="*", type=int, default=[34, 61, 110], help="zones along a side of the grid")
    parser.add_argument("--models", nargs="+", choices=_MODELS, default=list(_MODELS), help="default: all")
    parser.add_argument("--warm", action="store_true", help="the kernels are compiled already")
    options = parser.parse_args()
    if not options.warm:
        _row(24, "3")
    print_table("A generated region", (_row(side, model) for side in options.sides for model in options.models))


if __name__ == "__main__":
    main()
