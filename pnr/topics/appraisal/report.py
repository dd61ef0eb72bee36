"""Whether the plan pays, and what would turn that verdict."""

from collections.abc import Iterator
from functools import partial

import pandas as pd
from matplotlib.axes import Axes

from pnr.analysis.appraisal import Appraisal
from pnr.report import charts
from pnr.report.blocks import Block, Bullets, Caution, Chart, Drawing, Fact, Facts, Part, Section, Shown, Table
from pnr.report.words import listed, money, rough, rough_money, short_labels, significant
from pnr.settings.price_sets import PRICE_SETS
from pnr.topics.appraisal.jobs import Results
from pnr.topics.appraisal.sources import OWN, price_table
from pnr.topics.appraisal.stages import Appraised
from pnr.topics.appraisal.words import alternative, most_to_gain, no_plan_pays, ratio_fact, switching, turns_on_parking
from pnr.topics.settings import CityStudy

_ITEMS = {
    "travellers": {
        "time": "Time, comfort and choice",
        "parking": "Parking at the destination",
        "driving": "Cost of driving",
        "fares": "Fares paid",
        "fees": "Fees paid at the lots",
    },
    "operator": {
        "fares": "Fares received",
        "fees": "Fees received at the lots",
        "sites": "Sites and spaces",
        "shuttles": "Buying shuttles",
        "yearly_cost": "Upkeep and running",
    },
    "car parks": {"parking_revenue": "Revenue at the destination", "parking_cost": "Cost of spaces saved"},
    "everyone else": {"car_km": "Change in car traffic", "shuttle_km": "Shuttle traffic"},
}
# In these, a default price in euros is at least of the right size.
_NEAR_THE_EURO = ("", "€", "$", "£", "EUR", "USD", "US$", "GBP", "CHF")
_LEFT_OUT = (
    "Trips and prices stay as they are today in every year. Nothing is added for cost overruns or for what the land "
    "is worth at the end.",
    "Travellers gain about 1/θ minutes for each rider won, so their benefit is as uncertain as θ.",
    "The trip home is taken to mirror the trip in. Use outside the hours studied counts for nothing.",
    "Each rider counts as one car. The cost of driving counts as a real cost, with any tax in it.",
    "A drive's share in the congested area is that of the straight line between its ends.",
)
_ASSUMED = "Trips and prices stay as they are today, and nothing is added for overruns."
_ASSUMED_THETA = (
    "This verdict leans on θ, which is how much a minute sways a traveller's choice. It is assumed, not settled by "
    "counts. Travellers gain about 1/θ minutes for each rider won, so a lower θ would raise their benefit."
)


def _who_gains(appraisal: Appraisal, currency: str) -> Table:
    """Return each party's items, with its total beside the last. Both rows of the car parks stand if either does."""
    rows = appraisal.accounts()
    has_parking = (rows.party == "car parks") & (appraisal.benefits["parking_revenue"] != 0)
    rows = rows[(rows.value != 0) | has_parking]
    rows = rows.assign(
        party=rows.party.str.capitalize(),
        item=[_ITEMS[party][item] for party, item in zip(rows.party, rows["item"], strict=True)],
        total=rows.groupby("party").value.transform("sum").mask(rows.party.duplicated(keep="last")),
    )
    rows = pd.concat([rows, pd.DataFrame([{"party": "All", "item": "Net benefit", "total": appraisal.net_benefit}])])
    shown: Shown = {"party": "Who", "item": "Item", "value": (f"Annual value {currency}", "+,.0f")}
    shown |= {"total": (f"Party's total {currency}", "+,.0f")}
    caption = "The same by item. Each payment is one party's loss and another's gain."
    return Table("who_gains", rows, caption, shown)


def facts(appraisal: Appraisal, currency: str) -> list[Fact]:
    """Return the appraisal's main figures."""
    prices = appraisal.prices
    subsidy = appraisal.subsidy_per_new_rider
    if pd.isna(subsidy):
        per_rider = ("Subsidy per new rider", "–", "nobody is new to transit")
    else:
        noun = "Subsidy" if subsidy >= 0 else "Surplus"
        each = money(significant(abs(subsidy)), currency)
        per_rider = (f"{noun} per new rider", each, "a return trip, after fares and fees")
    car_km = appraisal.car_km_removed
    co2 = appraisal.co2_removed
    shuttles = f"; shuttles add {rough(appraisal.shuttle_km_added)}" if appraisal.shuttle_km_added > 0 else ""
    return [
        (
            "Net present value",
            rough_money(appraisal.net_present_value, currency),
            f"over {prices.years:g} years at {prices.discount_rate * 100:.3g}%",
        ),
        ratio_fact(appraisal, currency),
        per_rider,
        (f"Car-km {'removed' if car_km >= 0 else 'added'}", rough(abs(car_km)), f"a year{shuttles}"),
        (f"CO₂ {'removed' if co2 >= 0 else 'added'}", f"{rough(abs(co2))} t", "a year, from exhausts"),
    ]


def riders(appraisal: Appraisal) -> str:
    """Say where the plan's riders come from."""
    new = appraisal.new_to_transit
    if new <= 0:
        return "The plan brings nobody to transit who would otherwise drive."
    said = f"On an average day {rough(new)} riders are new to transit: they would have driven all the way."
    others = {
        "would have walked to transit": appraisal.from_walking,
        "only move from another lot": appraisal.from_other_lots,
    }
    moved = [f"{rough(count)} {what}" for what, count in others.items() if count >= 0.5]
    return f"{said} Another {', and '.join(moved)}." if moved else said


def _by_budget(appraised: Appraised) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "limit": row.budget,
            "capital": row.own.capital,
            "benefit": row.own.benefit,
            "cost": row.own.cost,
            "net_benefit": row.own.net_benefit,
            "benefit_cost_ratio": row.own.benefit_cost_ratio,
            "best_capital": row.best.capital,
            "best_net_benefit": row.best.net_benefit,
        }
        for row in appraised.by_limit
    )


def _draw_budgets(axes: Axes, study: CityStudy, rows: pd.DataFrame) -> None:
    series = {"net_benefit": "The study's plan"}
    if study.solve.objective != "net-benefit":
        series["best_net_benefit"] = "The plan that pays best"
    limit = "Pickups allowed" if study.solve.limit.name == "count" else f"Budget {study.currency}"
    drawn = rows.set_index("limit")[list(series)].rename(columns=series)
    drawn = drawn.reindex(drawn.index.union([0.0]), fill_value=0.0)
    charts.draw_lines(axes, drawn, limit, f"Annual net benefit {study.currency}")
    axes.axhline(0, color="black", linewidth=0.8, zorder=1)
    charts.in_short(axes.xaxis, axes.yaxis)
    if len(series) > 1:
        axes.legend(loc="best", fontsize="small")


def _balance(own: Appraisal, currency: str) -> tuple[Chart, Drawing]:
    """Return the chart of a year's benefits and costs, for the page and for the brief."""
    items = own.accounts().groupby("party", sort=False).value.sum().rename(index=str.capitalize)
    words = partial(rough_money, currency=currency)
    draw = partial(charts.draw_balance, items=items, label="Annual value, against today", words=words)
    figure, (axes,) = charts.panels(height=0.8 + 0.28 * len(items))
    draw(axes)
    caption = "Who gains and who loses. What is built counts as the yearly payment that repays it over its life."
    return Chart("benefits_and_costs", figure, caption), Drawing(draw, 0.3 + 0.17 * len(items))


def _against_budget(study: CityStudy, rows: pd.DataFrame) -> tuple[Chart, Drawing]:
    """Return the chart of each budget's net benefit, for the page and for the brief."""
    draw = partial(_draw_budgets, study=study, rows=rows)
    figure, (axes,) = charts.panels()
    draw(axes)
    caption = "Net benefit against budget. Building nothing is worth 0, and no plan has to spend its budget."
    return Chart("net_benefit_by_budget", figure, caption), Drawing(draw, 1.5)


def _worth(study: CityStudy, results: Results, appraised: Appraised) -> Section:
    own = appraised.own
    currency = study.currency
    # The first screen says that no plan pays if it has nothing else to recommend.
    nothing = no_plan_pays(appraised, currency) if appraised.none_pays and not own.changes_nothing else ""
    judged = [said for said in (nothing, most_to_gain(appraised, currency)) if said]
    figures: list[Block] = [] if results.fit and results.fit.settles_theta else [_ASSUMED_THETA]
    pictures = []
    if not own.changes_nothing:
        figures += [Facts(facts(own, currency)), riders(own)]
        pictures.append(_balance(own, currency))
    rows = _by_budget(appraised)
    if len(rows) > 1 and rows[["net_benefit", "best_net_benefit"]].any(axis=None):
        pictures.append(_against_budget(study, rows))
    charted: list[Block] = [chart for chart, _ in pictures]
    if not own.changes_nothing:
        charted.insert(1, _who_gains(own, currency))
    blocks: list[Block] = [*judged, *figures, *charted]
    brief: list[Block | Drawing] = [*judged, *figures, *(drawing for _, drawing in pictures)]
    table = own.table()
    files = {}
    if study.solve.objective != "net-benefit":
        table.insert(2, "best_paying_plan", appraised.best.table().value)
        files["net_benefit_plan.json"] = appraised.best_plan.to_dict()
        if alternative(appraised, currency):
            lots = listed(short_labels(results.sites.sites)[appraised.best_lots])
            blocks.append(
                f"The plan that pays best{f' changes {lots}, and' if lots else ''} is in net_benefit_plan.json. To "
                "have the study recommend and examine that one, set solve.objective: net-benefit."
            )
    blocks.append(Table("appraisal", table, "Every figure of the appraisal."))
    blocks.append(Table("net_benefit_by_budget", rows, "The appraisal of each budget's plan."))
    return Section("Is it worth it?", blocks, files, brief=brief, leads=True)


def _turning(study: CityStudy, appraised: Appraised) -> Section:
    own = appraised.own
    blocks: list[Block] = []
    if not own.changes_nothing:
        blocks.append(
            f"{switching(own)} Each is changed alone, with the plan as it is. More riders need room: a full lot "
            f"cannot take them. {turns_on_parking(own, study.currency)}".strip()
        )
    prices = price_table(study)
    if study.currency not in _NEAR_THE_EURO:
        defaults = prices[(prices.source != OWN) & prices.unit.str.startswith(study.currency)].setting
        if len(defaults):
            said = f"Some prices are defaults that were meant as euros, and are read as {study.currency}."
            blocks.append(Caution(said, f"Set your own: {', '.join(defaults)}."))
    if study.appraisal.congested_weight != 1 and not (study.destination_areas or study.appraisal.congested_area):
        said = "The study names no congested area, so every kilometre has the ordinary value."
        blocks.append(Caution(said, "Give appraisal.congested_area."))
    basis = "Prices are the study's assumptions, in the money of no stated year."
    if study.appraisal.prices:
        money_of = PRICE_SETS[study.appraisal.prices].money
        basis = f"Prices are in {money_of}, from guidance as others quote it. Building and running costs are assumed."
    shown: Shown = {"price": "Price", "value": ("Value", ",.10g"), "unit": "Unit", "source": "Source"}
    blocks.append(Table("appraisal_prices", prices, f"{basis} A site may have its own.", shown))
    blocks += ["The appraisal simplifies:", Bullets(_LEFT_OUT)]
    cautions = [block for block in blocks if isinstance(block, Caution)]
    brief: list[Block] = [] if own.changes_nothing else [switching(own)]
    brief += [*cautions, f"{basis} {_ASSUMED}"]
    return Section("What would turn the verdict", blocks, part=Part.TRUST, brief=brief)


def sections(study: CityStudy, results: Results) -> Iterator[Section]:
    if appraised := results.appraised:
        yield _worth(study, results, appraised)
        yield _turning(study, appraised)
