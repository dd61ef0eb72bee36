"""What merging the zones did to the plan's riders."""

from collections.abc import Iterator

import pandas as pd

from pnr.report.blocks import Block, Caution, Part, Section, Shown, Table
from pnr.report.words import amount, counted
from pnr.topics.region.jobs import Results
from pnr.topics.settings import CityStudy

# Merged zones that miss the plan's gain by more than this share may have ranked the options wrongly too.
_TOO_COARSE = 0.15


def _totals(lots: pd.DataFrame) -> pd.DataFrame:
    today = lots[["merged_today", "full_today"]].sum().to_numpy()
    planned = lots[["merged_plan", "full_plan"]].sum().to_numpy()
    cases = pd.Index(["Today", "With the plan", "Gain"], name="case")
    totals = pd.DataFrame([today, planned, planned - today], cases, ["merged", "full"])
    return totals.assign(difference=totals.full / totals.merged.where(totals.merged.abs() > 0.5) - 1)


def sections(study: CityStudy, results: Results | None) -> Iterator[Section]:
    if not (results and (region := results.trips.region)):
        return
    scenarios = zip(study.scenarios, results.scores, strict=True)
    lots = sum(scenario.probability * score.lots.set_index("pickup") for scenario, score in scenarios)
    assert isinstance(lots, pd.DataFrame)
    totals = _totals(lots)
    origins = region.origins
    destinations = region.destinations
    by_lot = (lots.full_plan - lots.merged_plan).abs().sum() / (lots.merged_plan.sum() or 1)
    corrected = ", whose minutes are corrected against all the zones" if study.merging.corrected else ""
    remedy = "Raise merging.origins and merging.destinations" if corrected else "Set merging.corrected: true"
    blocks: list[Block] = [
        f"Trips in the study start in {counted(len(origins), 'zone')} and end in {len(destinations):,}. The solver, "
        f"its proof and the other sections see them merged into {counted(origins.group.nunique(), 'origin')} and "
        f"{counted(destinations.group.nunique(), 'destination')}{corrected}. On all the zones, with the same "
        f"choice model and lots that fill, the plan draws {amount(totals.full['With the plan'])} riders, "
        f"against {amount(totals.merged['With the plan'])} on the merged ones. "
        f"Lot by lot, the two differ by {by_lot:.1%}."
    ]
    if abs(difference := totals.difference["Gain"]) > _TOO_COARSE:
        blocks.append(
            Caution(
                f"On all the zones the plan gains {abs(difference):.0%} {'more' if difference > 0 else 'fewer'} riders "
                f"than on the merged ones. {remedy}."
            )
        )
    shown: Shown = {
        "case": "Riders, average day",
        "merged": ("Merged zones", ",.0f"),
        "full": ("All zones", ",.0f"),
        "difference": ("Difference", "+.1%"),
    }
    ends = {"origin": origins, "destination": destinations}
    groups = pd.concat([table[["place", "merged"]].assign(end=end) for end, table in ends.items()], ignore_index=True)
    yield Section(
        "The plan on all zones",
        [
            *blocks,
            Table("full_zones", totals.reset_index(), "Riders on the merged zones and on all of them.", shown),
            Table("full_zone_lots", lots.reset_index(), "The same for each lot."),
            Table("merged_zones", groups, "The merged zone that each zone belongs to."),
        ],
        part=Part.TRUST,
    )
