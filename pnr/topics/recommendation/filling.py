"""Which lots of a plan with options fill, and whom they turn away."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pnr.analysis.scored import ScoredPlan
from pnr.report import charts
from pnr.report.blocks import Block, Chart, Section, Shown, Table
from pnr.report.words import counted, listed, short_labels
from pnr.topics.recommendation.city_plan import CityPlan

_MOST_BARS = 20
_MOST_ROWS = 20


def _use(plan: ScoredPlan, labels: pd.Series, riders_per_space: float) -> pd.DataFrame:
    """Return the lots' use by scenario, with the `fee_to_fill` of a full lot and what it `runs_out_of`."""
    use = plan.use.merge(plan.lots[["pickup", "fee", "seats", "spaces"]])
    return use.assign(
        label=use.pickup.map(labels),
        taken=use.riders / use.capacity,
        runs_out_of=pd.Series(
            np.where(use.seats.notna() & ~(use.capacity >= use.spaces * riders_per_space), "seats", "spaces")
        ).where(use.full),
        fee_to_fill=(use.fee + use.more_fee).where(use.full),
    ).drop(columns=["fee", "seats", "spaces", "more_fee"])


def _by_scenario(use: pd.DataFrame, plan: ScoredPlan, names: list[str]) -> Table:
    # A lot with room left must not read as 100%.
    taken = use.taken.clip(upper=0.99)
    cells = use.assign(cell=np.where(use.full, "full", taken.map("{:.0%}".format).mask(taken.isna(), "no limit")))
    order = plan.lots.sort_values(["turned_away", "riders"], ascending=False, kind="stable").pickup
    # A scenario may be named anything, so its column gets a prefix that no other has.
    wide = cells.pivot(index="pickup", columns="scenario", values="cell").loc[order, names].add_prefix("in ")
    wide.insert(0, "label", use.groupby("pickup").label.first())
    shown: Shown = {"label": "Pickup"}
    shown |= {f"in {name}": (name, "s") for name in names}
    caption = "The share of each lot's room that is taken, by scenario."
    # With one scenario, the first rows would only repeat the table of full lots.
    repeats = len(names) == 1 and use.full.sum() >= _MOST_ROWS
    return Table("lots_full", wide.reset_index(), caption, {} if repeats else shown, _MOST_ROWS)


def _summary(best: CityPlan, plan: ScoredPlan, full: pd.DataFrame) -> str:
    if full.empty:
        return "No lot fills in any scenario."
    names = listed(short_labels(best.sites)[full.pickup.unique()], 6)
    return (
        f"{full.pickup.nunique():,} of {counted(len(plan.lots), 'lot')} can fill: {names}. "
        "Those turned away are the further riders that a lot would draw if it alone had room. Some of them use "
        "another lot, so they are not all lost. At the fee shown, it would just fill and turn nobody away. "
        "Like the fare, a fee is for one trip, so a day's parking would cost twice as much."
    )


def _full_lots(best: CityPlan, full: pd.DataFrame) -> Table:
    study = best.study
    shown: Shown = {"label": "Pickup"}
    shown |= {"scenario": "Scenario"} if len(study.scenarios) > 1 else {}
    shown |= {"runs_out_of": "Runs out of"} if study.runs_lines else {}
    shown |= {
        "capacity": ("Capacity", ",.0f"),
        "full_at": "Full at",
        "turned_away": ("Turned away", ",.0f"),
        "fee_to_fill": (f"Fee per trip to just fill it {study.currency}", ",.2f"),
    }
    columns = list(dict.fromkeys(["pickup", "label", "scenario", *shown]))
    return Table(
        "full_lots",
        full[columns],
        "Each lot in each scenario that fills it. The time follows from the curve of forecast.arrivals.",
        shown,
        _MOST_ROWS,
    )


def _riders_by_lot(plan: ScoredPlan, labels: pd.Series) -> Iterator[Chart]:
    """Yield a chart if there is anything to set beside the plan's riders."""
    lots = plan.lots.set_axis(plan.lots.pickup.map(labels)).nlargest(_MOST_BARS, "riders")
    series = {"riders_today": "Today", "riders": "With the plan", "turned_away": "Turned away"}
    drawn = lots[[name for name in series if lots[name].any()]].rename(columns=series)
    if len(drawn.columns) > 1:
        which = "each lot" if len(lots) == len(plan.lots) else f"the {len(lots)} busiest lots"
        yield Chart("riders_by_lot", charts.bars(drawn, "Riders, average day"), f"Riders at {which}.")


def filling_sections(best: CityPlan) -> Iterator[Section]:
    """Yield the section on which lots fill, whom they turn away, and the fee that would just fill them."""
    plan = best.scored
    if plan is None or plan.lots.empty:
        return
    labels = best.sites.set_index("site").label
    use = _use(plan, labels, best.study.riders_per_space)
    full = use[use.full].sort_values("turned_away", ascending=False, kind="stable")
    blocks: list[Block] = [
        _summary(best, plan, full),
        _by_scenario(use, plan, best.study.scenario_names),
        *([_full_lots(best, full)] if len(full) else []),
        *_riders_by_lot(plan, labels),
        Table("lot_use", use.drop(columns="label"), "Riders, room and prices, by lot and scenario."),
    ]
    yield Section("Which lots fill", blocks)
