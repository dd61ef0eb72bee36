"""Each lot of a plan with options: its spaces, line and riders."""

import pandas as pd

from pnr.analysis.scored import ScoredPlan
from pnr.city.options.measures import BUILD
from pnr.report.blocks import Block, Shown, Table
from pnr.report.words import amount, counted, rough_money, significant
from pnr.topics.recommendation.city_plan import CityPlan

_MOST_ROWS = 20
_MOST_IN_BRIEF = 7
_OF_A_LOT = [
    *("pickup", "label", "existing", "changed", "measure", "option", "spaces", "spaces_today"),
    *("line", "departures", "departures_today", "vehicles", "fee", "fee_today", "capacity"),
    *("cost", "yearly_cost", "riders", "riders_today", "turned_away", "full_at"),
]


def _lots(best: CityPlan, plan: ScoredPlan, labels: pd.Series) -> Table:
    lots = plan.lots.assign(label=plan.lots.pickup.map(labels))
    lots = lots.sort_values(["changed", "riders"], ascending=False, kind="stable")[_OF_A_LOT]
    currency = best.study.currency
    has_today = lots.existing.any()
    shown: Shown = {"label": "Pickup"}
    shown |= {"measure": "Measure"} if lots.measure.dropna().ne(BUILD).any() else {}
    shown |= {"spaces": ("Spaces", ",.0f")}
    shown |= {"spaces_today": ("Today", ",.0f")} if has_today else {}
    shown |= {"riders": ("Riders", ",.0f")}
    shown |= {"riders_today": ("Riders today", ",.0f")} if has_today else {}
    shown |= {"full_at": "Full at"} if lots.full_at.notna().any() else {}
    if lots.line.count():
        shown |= {"line": "Line", "departures": ("Departures per hour", "g"), "vehicles": ("Shuttles", ",.0f")}
    shown |= {"fee": (f"Fee per trip {currency}", ",.2f")} if lots.fee.any() else {}
    shown |= {"cost": (f"Cost {currency}", ",.0f"), "yearly_cost": (f"Annual cost {currency}", ",.0f")}
    caption = f"The lots on an average day: {lots.spaces.sum():,.0f} spaces and {amount(plan.riders)} riders in all."
    return Table("lots", lots, caption, shown if len(lots) else {}, max(_MOST_ROWS, int(lots.changed.sum())))


def _parcels(plan: ScoredPlan, labels: pd.Series) -> list[Table]:
    parcels = plan.parcels.assign(label=plan.parcels.site.map(labels), lot=plan.parcels.pickup.map(labels))
    shown: Shown = {"label": "Candidate", "lot": "Enlarges", "spaces": ("Spaces", ",.0f")}
    caption = "The candidates that enlarge a lot beside them. Their spaces, cost and riders are among that lot's above."
    return [Table("parcels", parcels, caption, shown)] if len(parcels) else []


def _dropoffs(best: CityPlan) -> Table:
    sites = best.sites
    rows = sites[sites.open & (sites.role == "dropoff")].sort_values("riders", ascending=False, kind="stable")
    shown: Shown = {"label": "Drop-off", "riders": ("Riders", ",.0f")}
    if not rows.existing.all():
        shown |= {"existing": "Exists"} if rows.existing.any() else {}
        shown |= {"cost": (f"Cost {best.study.currency}", ",.0f")}
    rows = rows[["site", "label", "existing", "cost", "riders"]]
    return Table("dropoffs", rows, "Where the same riders get off.", shown, max(12, int((~rows.existing).sum())))


def lot_tables(best: CityPlan) -> list[Block]:
    """Return the tables of the plan's lots and of its drop-offs, whose costs together are the plan's."""
    assert best.scored
    labels = best.sites.set_index("site").label
    return [_lots(best, best.scored, labels), *_parcels(best.scored, labels), _dropoffs(best)]


def brief_of_lots(best: CityPlan) -> list[Block]:
    """Return, for the brief, the lots that the plan builds or changes, with one row for all the others."""
    lots = best.scored.lots if best.scored else best.built("pickup").assign(changed=True, pickup=lambda rows: rows.site)
    lots = lots.assign(caption=lots.pickup.map(best.sites.set_index("site").caption))
    lots = lots.sort_values(["changed", "riders"], ascending=False, kind="stable")
    currency = best.study.currency
    headings = {"spaces": "Spaces", "spaces_today": "Today", "vehicles": "Shuttles", "riders": "Riders"}
    headings |= {"riders_today": "Riders today", "cost": f"Cost {currency}", "yearly_cost": f"Annual cost {currency}"}
    columns = [name for name in headings if name in lots and lots[name].fillna(0).any()]
    if not columns:
        return []
    listed_lots = min(int(lots.changed.sum()) or len(lots), _MOST_IN_BRIEF)
    rows = lots[["caption", *columns]].iloc[:listed_lots]
    others = lots.iloc[listed_lots:]
    groups = {"more lot": others[others.changed], "unchanged lot": others[~others.changed]}
    sums = {counted(len(some), noun): some for noun, some in groups.items() if len(some)}
    sums |= {"All lots": lots} if len(lots) > 1 else {}
    rows = pd.concat([rows, pd.DataFrame({"caption": name, **some[columns].sum()} for name, some in sums.items())])
    estimates = [name for name in columns if name.startswith("riders") or name.endswith("cost")]
    rows[estimates] = rows[estimates].map(significant, digits=3)
    shown: Shown = {"caption": "Lot"}
    shown |= {name: (headings[name], ",.0f") for name in columns}
    caption = "Riders are those of an average day. Riders and costs are rounded, so may not add up."
    if dropoffs := best.built("dropoff").cost.sum():
        caption += f" The new drop-offs cost another {rough_money(dropoffs, currency)}."
    return [Table("brief_lots", rows, caption, shown)]
