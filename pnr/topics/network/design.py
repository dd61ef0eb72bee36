"""The status quo beside the design of lots and frequencies."""

from collections.abc import Iterator, Sequence

import pandas as pd

from pnr.network.design import Design
from pnr.report.blocks import Block, Chart, Facts, Part, Section, Shown, Table
from pnr.report.charts import bars
from pnr.report.network_map import change_map
from pnr.report.words import amount, counted, listed, search_fact
from pnr.topics.network.jobs import Results
from pnr.topics.network.results import PreparedNetwork, TriedDesign
from pnr.topics.network.settings import NetworkStudy

CASES = {"status_quo": "status quo", "design": "design"}
MODES = {"car": "Car", "transit": "Transit", "park_and_ride": "Park-and-ride"}
_ROUNDING = 1e-6


def _beside(table: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
    """Return a row for each key, with every other column once for each case."""
    before, after = (table[table.case == case].drop(columns="case").reset_index(drop=True) for case in CASES)
    suffixes = [f"_{case}" for case in CASES]
    return before.merge(after.drop(columns=list(keys)), left_index=True, right_index=True, suffixes=suffixes)


def _both(column: str, heading: str, form: str) -> Shown:
    return {f"{column}_{case}": (f"{heading}, {label}", form) for case, label in CASES.items()}


def _stacked(found: Design, table: str) -> pd.DataFrame:
    """Return a table of the status quo above that of the design."""
    cases = {"status_quo": found.status_quo, "design": found.best}
    return pd.concat([getattr(case, table).assign(case=name) for name, case in cases.items()], ignore_index=True)


def headline(found: Design) -> list[Block]:
    before = found.status_quo.mode_trips
    after = found.best.mode_trips
    saving = found.status_quo_cost - found.social_cost
    advice = f"build {counted(len(found.built), 'lot')} ({listed(found.built)})"
    advice = advice if found.built else "build no lot"
    if runs := listed(f"{line} at {count}" for line, count in found.frequency.items()):
        advice += f" and run {runs} departures per hour"
    within = "" if found.budget is None else f" That spends {amount(found.spending)} of {amount(found.budget)} minutes."
    return [
        f"For the least social cost, {advice}.{within}",
        Facts(
            [
                ("Social cost saved", amount(saving), f"minutes, of {amount(found.status_quo_cost)}"),
                *(
                    (f"{MODES[mode]} trips", amount(after[mode]), f"{amount(before[mode])} in the status quo")
                    for mode in ("car", "park_and_ride")
                ),
                search_fact(found.status),
            ]
        ),
    ]


def _lots_and_lines(found: Design) -> Iterator[Block]:
    lots = _beside(_stacked(found, "lots"), ["link"])
    lines = _beside(_stacked(found, "lines"), ["line"])
    if len(lots):
        shown: Shown = {"link": "Lot", "built_design": "Built", "spaces_design": ("Spaces", ",.6g")}
        shown |= _both("flow", "Cars", ",.1f") | _both("utilisation", "Full", ".0%")
        shown |= _both("overflow_charge", "Overflow charge", ",.1f")
        yield (
            "A lot that is not built has only its street spaces. The overflow charge is the delay, in minutes, that "
            "keeps a full lot from taking more cars: it shows what one more space would be worth."
        )
        yield Table("design_lots", lots.sort_values("built_design", ascending=False, kind="stable"), "The lots.", shown)
    if len(lines):
        shown = {"line": "Line", **_both("frequency", "Departures per hour", "d")}
        yield Table("design_lines", lines, "The lines.", shown | _both("boardings", "Boardings", ",.0f"))


def _traffic(found: Design, prepared: PreparedNetwork) -> Iterator[Block]:
    links = _beside(_stacked(found, "links"), ["link", "from", "to", "kind"])
    nodes = prepared.nodes
    if len(nodes):
        built = found.best.lots.set_index("link").built
        change = (links.flow_design - links.flow_status_quo).to_numpy()
        figure = change_map(prepared.network.links, nodes, change, built)
        yield Chart("design_map", figure, "The design's lots, and its traffic less that of the status quo.")
    yield Table("design_links", links, "Flow and minutes on every link.")


def _travellers(found: Design) -> Iterator[Block]:
    table = _stacked(found, "pairs")
    keys = [name for name in ("origin", "destination", "class", "mode") if name in table]
    totals = table.pivot_table("trips", "mode", "case", "sum").reindex(index=list(MODES), columns=list(CASES))
    shares = (totals / totals.sum()).rename(index=MODES, columns=CASES).rename(columns=str.capitalize)
    yield Chart("design_modes", bars(shares, "Share of all trips", percent=True), "How people travel.")
    pairs = _beside(table, keys)
    moved = (pairs.trips_design - pairs.trips_status_quo).abs().groupby([pairs.origin, pairs.destination])
    pairs = pairs.loc[moved.transform("sum").sort_values(ascending=False, kind="stable").index]
    shown: Shown = {name: name.capitalize() for name in keys}
    shown |= _both("cost", "Minutes", ",.1f") | _both("share", "Share", ".1%")
    caption = "Cost and share by pair and mode, from the pair whose trips change most. Costs include fares and fees."
    yield Table("design_pairs", pairs.assign(mode=pairs["mode"].map(MODES)), caption, shown, most=18)


def _gainers_and_losers(found: Design) -> Iterator[Block]:
    gains = found.gains.sort_values("gain_per_trip", kind="stable")
    totals = gains.groupby("outcome")[["trips", "gain"]].sum().reindex(["gains", "loses"], fill_value=0)
    yield Facts(
        [
            (f"Trips that {verb}", amount(totals.trips[outcome]), f"{amount(abs(totals.gain[outcome]))} minutes in all")
            for outcome, verb in (("gains", "gain"), ("loses", "lose"))
        ]
    )
    if is_worse := int((gains.modes_worse != "").sum()):
        yield f"Some mode costs more than in the status quo for {is_worse:,} of {counted(len(gains), 'pair')}."
    else:
        yield "No mode costs more than in the status quo for any pair: for travellers, this is a Pareto improvement."
    shown: Shown = {name: name.capitalize() for name in ("origin", "destination", "class") if name in gains}
    shown |= {"trips": ("Trips", ",.1f"), "gain_per_trip": ("Minutes saved per trip", ",.2f")}
    shown |= {"gain": ("Minutes saved in all", ",.0f"), "modes_worse": "Modes that cost more"}
    worse = [", ".join(MODES[mode] for mode in modes.split()) for modes in gains.modes_worse]
    caption = (
        "The fall in expected minutes over all modes, from the pair that does worst. Fares and fees count, and the "
        "cost of lots and departures does not."
    )
    yield Table("design_gains", gains.assign(modes_worse=worse), caption, shown, most=12)


def _by_scenario(study: NetworkStudy, tried: TriedDesign) -> Section:
    scenarios = _beside(tried.by_scenario, ["scenario"]).assign(
        probability=[scenario.probability for scenario in study.scenarios]
    )
    scenarios["saving"] = scenarios.social_cost_status_quo - scenarios.social_cost_design
    shown: Shown = {"scenario": "Scenario", "probability": ("Share of days", ".0%")}
    shown |= _both("social_cost", "Social cost", ",.0f") | {"saving": ("Saved", ",.0f")}
    shown |= _both("park_and_ride", "Park-and-ride trips", ",.0f")
    losses = scenarios.scenario[scenarios.saving < -_ROUNDING * scenarios.social_cost_status_quo.abs()]
    verdict = f"It costs more than it saves in: {listed(losses)}." if len(losses) else "It loses in none of them."
    return Section(
        "The design on other days",
        [
            "The design is chosen for the network as given, then kept as it is in each scenario. "
            f"It saves {amount(scenarios.saving @ scenarios.probability)} minutes on an average day. {verdict}",
            Table("design_scenarios", scenarios, "Social cost in minutes, by scenario.", shown),
        ],
        part=Part.TRUST,
    )


def sections(study: NetworkStudy, found: Design, results: Results) -> Iterator[Section]:
    method = (
        "Social cost is the travellers' expected minutes, less the fares and fees that they pay, plus the cost of lots "
        "and departures. The status quo builds nothing and runs each line at its least frequency. "
        f"The {found.method} method solved {found.equilibria:,} equilibria."
    )
    blocks = [method, *_traffic(found, results.network), *_lots_and_lines(found)]
    yield Section("Lots and frequencies", blocks, {"design.json": found.to_dict()})
    yield Section("Who changes mode", list(_travellers(found)))
    yield Section("Who gains and who loses", list(_gainers_and_losers(found)))
    if results.tried:
        yield _by_scenario(study, results.tried)
