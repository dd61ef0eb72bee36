"""The defaults of each version of a city study. A version is its table, and means nothing else."""

from collections.abc import Mapping
from typing import Any

from pnr.settings.price_sets import PRICE_SETS

# Each table holds what its version changes from the one before. A field's own default is that of version 1.
DEFAULTS: dict[int, dict[str, Any]] = {
    1: {},
    2: {
        "service": "scheduled",
        "sites": {"pickup_cost": 300_000, "dropoff_cost": 50_000, "clear_m": 1000, "named": True},
        "costs": {"drive_weight": 2, "walk_weight": 2, "wait_weight": 2},
        "limits": {"access_minutes": 20},
        "solve": {"gap": 0.01},
        "operation": {"days_a_year": 250},
    },
    3: {
        "appraisal": {"parking_cost_share": 0, "congested_weight": 3, "shuttle_weight": 2.5},
        "sites": {"station_m": 400},
        "spaces": {"rent": 600},
        "merging": {"corrected": True},
        "solve": {"gap": 0.01, "gap_of": "gain"},
        # What `pnr refit` gives for Seattle and Boston.
        "choice": {"theta": 0.03, "nest": 0.326},
        "costs": {
            "drive_weight": 3.59,
            "ride_weight": 1.26,
            "wait_weight": 1.43,
            "transfer_minutes": 13.3,
            "constant_minutes": -3.1,
            "transit_constant_minutes": 12,
            "coefficients": {"trip_length": -19.5, "short_ride": 69.7, "density": 13.5, "leased": 18.5},
        },
        "forecast": {
            "expected_use": True,
            "hold_catchment": True,
            "lot_error": [0.177, 3.45],
            "region_error": [0.714, 1.4],
            "size_weight": 0.693,
            "usual_spaces": 311,
        },
    },
}
NEWEST = max(DEFAULTS)


def filled(written: Any, defaults: Any) -> Any:
    """Return unchecked settings with some defaults wherever they are silent. A blank section is silent."""
    if not isinstance(defaults, Mapping) or not isinstance(written, Mapping | None):
        return written
    written = written or {}
    added = {key: filled(written[key], default) if key in written else default for key, default in defaults.items()}
    return {**written, **added}


def with_defaults(content: Mapping[str, Any]) -> dict[str, Any]:
    """Return a city study's unchecked keys, with its set of prices and then its version's defaults where silent."""
    appraisal = content.get("appraisal")
    if isinstance(appraisal, Mapping) and (prices := PRICE_SETS.get(str(appraisal.get("prices")))):
        content = filled(content, prices.defaults())
    version = next((known for known in DEFAULTS if str(known) == str(content.get("version"))), 1)
    for earlier in range(version, 0, -1):
        content = filled(content, DEFAULTS[earlier])
    return dict(content)
